import { Controller } from '@nestjs/common';
import * as routes from '#contracts/commands';
import { mayAct } from '#fleet/access';
import { ConversationService, isPending, MailboxService } from '#fleet/actors';
import { DevicesService } from '#fleet/devices';
import { Clock, MINUTE, type Row, SECOND } from '#platform';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

const PATIENCE_MS = 10 * SECOND;

const shown = (command: Row.Command): Row.Command & { text: string } => ({
  ...command,
  text: command.shownText,
});

@Controller()
export class CommandsController {
  constructor(
    private readonly clock: Clock,
    private readonly devices: DevicesService,
    private readonly mailbox: MailboxService,
    private readonly conversation: ConversationService,
  ) {}

  @Handles(routes.sendCommand)
  async sendCommand(
    @Input() { caller, params, body, response }: Call<typeof routes.sendCommand>,
  ): Reply<typeof routes.sendCommand> {
    const request = {
      text: body.text,
      sender: caller.name,
      expiresAt: this.clock.after(body.expiresInMinutes * MINUTE),
      authorised: body.confirmed && mayAct(caller, 'admin'),
    };
    const command = await this.conversation.ask(
      await this.devices.get(params.deviceId),
      request,
      PATIENCE_MS,
    );
    if (isPending(command)) response.status(202);
    return shown(command);
  }

  @Handles(routes.listCommands)
  async listCommands(
    @Input() { params, query }: Call<typeof routes.listCommands>,
  ): Reply<typeof routes.listCommands> {
    const { items, total } = await this.mailbox.list(params.deviceId, query);
    return { items: items.map(shown), total };
  }

  @Handles(routes.getCommand)
  async getCommand(@Input() { params }: Call<typeof routes.getCommand>): Reply<typeof routes.getCommand> {
    return shown(await this.mailbox.get(params.deviceId, params.commandId));
  }

  @Handles(routes.cancelCommand)
  async cancelCommand(
    @Input() { params }: Call<typeof routes.cancelCommand>,
  ): Reply<typeof routes.cancelCommand> {
    return shown(await this.mailbox.cancel(params.deviceId, params.commandId));
  }
}
