import { Module } from '@nestjs/common';
import { AlarmStoreService } from './life/alarm-store.service.js';
import { SignalsService } from './life/signals.service.js';
import { AlarmSettingsService } from './sources/alarm-settings.service.js';
import { DataWatchService } from './sources/data-watch.service.js';
import { HealthService } from './sources/health.service.js';

const services = [AlarmSettingsService, AlarmStoreService, DataWatchService, HealthService, SignalsService];

@Module({ providers: services, exports: services })
export class AlarmsModule {}
