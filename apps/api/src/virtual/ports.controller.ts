import { Controller } from '@nestjs/common';
import * as routes from '#contracts/virtual';
import { PortsService } from '#fleet/virtual';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class PortsController {
  constructor(private readonly ports: PortsService) {}

  @Handles(routes.getPorts)
  getPorts(@Input() { params }: Call<typeof routes.getPorts>): Reply<typeof routes.getPorts> {
    return this.ports.describe(params.deviceId);
  }

  @Handles(routes.setPorts)
  setPorts(@Input() { params, body }: Call<typeof routes.setPorts>): Promise<void> {
    return this.ports.set(params.deviceId, body);
  }
}
