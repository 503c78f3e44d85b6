import { Module } from '@nestjs/common';
import { TwinsModule } from '#fleet/twins';
import { LinksController } from './links.controller.js';
import { TwinsController } from './twins.controller.js';

@Module({ imports: [TwinsModule], controllers: [LinksController, TwinsController] })
export class TwinsApiModule {}
