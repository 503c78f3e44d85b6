import { Module } from '@nestjs/common';
import { TwinsModule } from '#fleet/twins';
import { LinesController } from './lines.controller.js';
import { LinksController } from './links.controller.js';
import { TwinsController } from './twins.controller.js';

@Module({ imports: [TwinsModule], controllers: [LinesController, LinksController, TwinsController] })
export class TwinsApiModule {}
