import { Controller } from '@nestjs/common';
import * as routes from '#contracts/notifications';
import { DeliveryLogService } from '#fleet/notifications';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class MessagesController {
  constructor(private readonly log: DeliveryLogService) {}

  @Handles(routes.listMessages)
  listMessages(
    @Input() { caller, query }: Call<typeof routes.listMessages>,
  ): Reply<typeof routes.listMessages> {
    return this.log.list(caller.organisationId, query);
  }

  @Handles(routes.getMessage)
  getMessage(@Input() { params }: Call<typeof routes.getMessage>): Reply<typeof routes.getMessage> {
    return this.log.get(params.outboxMessageId);
  }

  @Handles(routes.retryMessage)
  retryMessage(@Input() { params }: Call<typeof routes.retryMessage>): Promise<void> {
    return this.log.retry(params.outboxMessageId);
  }
}
