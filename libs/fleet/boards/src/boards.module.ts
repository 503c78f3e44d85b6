import { Module } from '@nestjs/common';
import { RecordsModule } from '#fleet/records';
import { BoardSharesService } from './board-shares.service.js';
import { BoardsService } from './boards.service.js';
import { ShortcutsService } from './shortcuts.service.js';
import { TileReadingsService } from './tile-readings.service.js';

const services = [BoardSharesService, BoardsService, TileReadingsService, ShortcutsService];

@Module({ imports: [RecordsModule], providers: services, exports: services })
export class BoardsModule {}
