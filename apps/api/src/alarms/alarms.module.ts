import { Module } from '@nestjs/common';
import { AlarmsModule } from '#fleet/alarms';
import { AlarmsController } from './alarms.controller.js';
import { AlarmRoutingController } from './routing.controller.js';
import { AlarmRulesController } from './rules.controller.js';
import { AlarmSettingsController } from './settings.controller.js';

@Module({
  imports: [AlarmsModule],
  controllers: [AlarmsController, AlarmRoutingController, AlarmRulesController, AlarmSettingsController],
})
export class AlarmsApiModule {}
