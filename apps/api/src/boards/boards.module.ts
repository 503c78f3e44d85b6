import { Module } from '@nestjs/common';
import { BoardsModule } from '#fleet/boards';
import { BoardsController } from './boards.controller.js';
import { ShortcutsController } from './shortcuts.controller.js';

@Module({ imports: [BoardsModule], controllers: [BoardsController, ShortcutsController] })
export class BoardsApiModule {}
