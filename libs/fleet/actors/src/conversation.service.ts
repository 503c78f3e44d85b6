import { Injectable } from '@nestjs/common';
import { commandFinished } from '#contracts/commands';
import { Database, LiveEvents, type Row } from '#platform';
import { type CommandRequest, isPending, MailboxService } from './mailbox.service.js';

/** Live events are best effort, so the table is also read this often. */
const LOOK_AGAIN_MS = 250;

/** Sends a command and waits for its answer. */
@Injectable()
export class ConversationService {
  constructor(
    private readonly database: Database,
    private readonly live: LiveEvents,
    private readonly mailbox: MailboxService,
  ) {}

  /** The command is still pending in the result if the device took longer than `patienceMs`. */
  async ask(device: Row.Device, request: CommandRequest, patienceMs: number): Promise<Row.Command> {
    const giveUpAt = performance.now() + patienceMs;
    let heard = (): void => undefined;
    const stopListening = this.live.listen('device', device.id, (event) => {
      if (event === commandFinished.name) heard();
    });
    try {
      const { id } = await this.database.transaction((tx) => this.mailbox.post(tx, device, request));
      for (;;) {
        const news = new Promise<void>((resolve) => {
          heard = resolve;
          setTimeout(resolve, LOOK_AGAIN_MS).unref();
        });
        const command = await this.mailbox.get(device.id, id);
        if (!isPending(command) || performance.now() >= giveUpAt) return command;
        await news;
      }
    } finally {
      stopListening();
    }
  }
}
