import { Module } from '@nestjs/common';
import { ActorsModule } from '#fleet/actors';
import { AlarmsModule } from '#fleet/alarms';
import { DevicesModule } from '#fleet/devices';
import { NotificationsModule } from '#fleet/notifications';
import { RecordsModule } from '#fleet/records';
import { InputsService } from './inputs/inputs.service.js';
import { WiredSeriesService } from './inputs/series.service.js';
import { ActorStoreService } from './turns/actor-store.service.js';
import { TurnCommitService } from './turns/commit.service.js';
import { StoredRecordsService } from './turns/stored-records.service.js';
import { TurnQueueService } from './turns/turn-queue.service.js';
import { TurnService } from './turns/turn.service.js';
import { TurnsDuty } from './turns/turns.duty.js';
import { VirtualLoggersService } from './virtual-loggers.service.js';

const services = [
  InputsService,
  WiredSeriesService,
  ActorStoreService,
  TurnCommitService,
  StoredRecordsService,
  TurnQueueService,
  TurnService,
  TurnsDuty,
  VirtualLoggersService,
];

@Module({
  imports: [ActorsModule, AlarmsModule, DevicesModule, NotificationsModule, RecordsModule],
  providers: services,
  exports: services,
})
export class VirtualModule {}
