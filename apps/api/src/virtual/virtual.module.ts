import { Module } from '@nestjs/common';
import { VirtualModule } from '#fleet/virtual';
import { InputsController } from './inputs.controller.js';

@Module({ imports: [VirtualModule], controllers: [InputsController] })
export class VirtualApiModule {}
