import { Controller } from '@nestjs/common';
import { removeDemoFleet } from '#contracts/devices';
import { DemoService } from '#fleet/demo';
import { type Call, Handles, Input } from '../http/route.decorator.js';

@Controller()
export class DemoController {
  constructor(private readonly demo: DemoService) {}

  @Handles(removeDemoFleet)
  remove(@Input() { caller }: Call<typeof removeDemoFleet>): Promise<void> {
    return this.demo.remove(caller.organisationId);
  }
}
