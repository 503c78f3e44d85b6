import { Module, type OnModuleInit } from '@nestjs/common';
import {
  AlarmsModule,
  DataWatchService,
  DiskService,
  DispatchDuty,
  LoggerAlarmsService,
} from '#fleet/alarms';
import { Duties, HOUR, SECOND } from '#platform';

@Module({ imports: [AlarmsModule] })
export class AlarmsWorkerModule implements OnModuleInit {
  constructor(
    private readonly duties: Duties,
    private readonly dispatch: DispatchDuty,
    private readonly dataWatch: DataWatchService,
    private readonly loggerAlarms: LoggerAlarmsService,
    private readonly disk: DiskService,
  ) {}

  onModuleInit(): void {
    this.duties.register(this.dispatch);
    this.duties.register(this.dataWatch);
    this.duties.every('disk-space', 10 * SECOND, () => this.disk.check());
    this.duties.every('logger-alarm-expiry', HOUR, () => this.loggerAlarms.closeUnreturned());
  }
}
