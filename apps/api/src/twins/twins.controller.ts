import { Controller } from '@nestjs/common';
import * as routes from '#contracts/twins-parts';
import { InspectionService } from '#fleet/inspection';
import { TwinsService } from '#fleet/twins';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class TwinsController {
  constructor(
    private readonly twins: TwinsService,
    private readonly inspection: InspectionService,
  ) {}

  @Handles(routes.getTwin)
  getTwin(@Input() { params }: Call<typeof routes.getTwin>): Reply<typeof routes.getTwin> {
    return this.inspection.inspect(params.deviceId);
  }

  @Handles(routes.refreshTwin)
  refreshTwin(@Input() { params }: Call<typeof routes.refreshTwin>): Promise<void> {
    return this.inspection.refresh(params.deviceId);
  }

  @Handles(routes.listUnitEvents)
  listUnitEvents(
    @Input() { params, query }: Call<typeof routes.listUnitEvents>,
  ): Reply<typeof routes.listUnitEvents> {
    return this.twins.events(params.deviceId, query);
  }
}
