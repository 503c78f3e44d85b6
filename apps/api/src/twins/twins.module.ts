import { Module } from '@nestjs/common';
import { TwinsModule } from '#fleet/twins';
import { DrivesController } from './drives.controller.js';
import { LinesController } from './lines.controller.js';
import { LinksController } from './links.controller.js';
import { TwinsController } from './twins.controller.js';

@Module({
  imports: [TwinsModule],
  controllers: [DrivesController, LinesController, LinksController, TwinsController],
})
export class TwinsApiModule {}
