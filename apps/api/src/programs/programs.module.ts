import { Module } from '@nestjs/common';
import { ProgramsModule } from '#fleet/programs';
import { JobsController } from './jobs.controller.js';
import { RolloutsController } from './rollouts.controller.js';

@Module({ imports: [ProgramsModule], controllers: [JobsController, RolloutsController] })
export class ProgramsApiModule {}
