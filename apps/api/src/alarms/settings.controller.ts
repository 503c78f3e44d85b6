import { Controller } from '@nestjs/common';
import * as routes from '#contracts/alarms-health';
import { AlarmSettingsService } from '#fleet/alarms';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class AlarmSettingsController {
  constructor(private readonly settings: AlarmSettingsService) {}

  @Handles(routes.getAlarmSettings)
  getAlarmSettings(
    @Input() { caller }: Call<typeof routes.getAlarmSettings>,
  ): Reply<typeof routes.getAlarmSettings> {
    return this.settings.get(caller.organisationId);
  }

  @Handles(routes.updateAlarmSettings)
  updateAlarmSettings(
    @Input() { caller, body }: Call<typeof routes.updateAlarmSettings>,
  ): Reply<typeof routes.updateAlarmSettings> {
    return this.settings.update(caller.organisationId, body);
  }
}
