import { Module } from '@nestjs/common';
import { InspectionModule } from '#fleet/inspection';
import { TwinsModule } from '#fleet/twins';
import { DrivesController } from './drives.controller.js';
import { LinesController } from './lines.controller.js';
import { LinksController } from './links.controller.js';
import { TwinsController } from './twins.controller.js';

@Module({
  imports: [InspectionModule, TwinsModule],
  controllers: [DrivesController, LinesController, LinksController, TwinsController],
})
export class TwinsApiModule {}
