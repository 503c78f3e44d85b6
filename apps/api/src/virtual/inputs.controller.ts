import { Controller } from '@nestjs/common';
import * as routes from '#contracts/virtual';
import { InputsService } from '#fleet/virtual';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class InputsController {
  constructor(private readonly inputs: InputsService) {}

  @Handles(routes.getInputs)
  getInputs(@Input() { params }: Call<typeof routes.getInputs>): Reply<typeof routes.getInputs> {
    return this.inputs.describe(params.deviceId);
  }

  @Handles(routes.setInputs)
  setInputs(@Input() { params, body }: Call<typeof routes.setInputs>): Promise<void> {
    return this.inputs.wire(params.deviceId, body);
  }

  @Handles(routes.pushValues)
  pushValues(@Input() { params, body }: Call<typeof routes.pushValues>): Promise<void> {
    return this.inputs.push(params.deviceId, body.values, body.time);
  }
}
