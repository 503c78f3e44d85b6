import { Module, type OnModuleInit } from '@nestjs/common';
import { DeliveryDuty, DeliveryLogService, HeartbeatDuty, NotificationsModule } from '#fleet/notifications';
import { Duties, HOUR } from '#platform';

@Module({ imports: [NotificationsModule] })
export class NotificationsWorkerModule implements OnModuleInit {
  constructor(
    private readonly duties: Duties,
    private readonly delivery: DeliveryDuty,
    private readonly heartbeat: HeartbeatDuty,
    private readonly log: DeliveryLogService,
  ) {}

  onModuleInit(): void {
    this.duties.register(this.delivery);
    this.duties.register(this.heartbeat);
    this.duties.every('delivery-log-expiry', HOUR, () => this.log.deleteOld());
  }
}
