import { Module } from '@nestjs/common';
import { VirtualModule } from '#fleet/virtual';
import { InputsController } from './inputs.controller.js';
import { PortsController } from './ports.controller.js';

@Module({ imports: [VirtualModule], controllers: [InputsController, PortsController] })
export class VirtualApiModule {}
