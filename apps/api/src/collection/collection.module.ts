import { Module } from '@nestjs/common';
import { CollectionModule } from '#fleet/collection';
import { SchedulesController } from './schedules.controller.js';
import { SourcesController } from './sources.controller.js';

@Module({ imports: [CollectionModule], controllers: [SchedulesController, SourcesController] })
export class CollectionApiModule {}
