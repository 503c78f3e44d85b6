import { Module } from '@nestjs/common';
import { BoardsModule } from '#fleet/boards';
import { ShortcutsController } from './shortcuts.controller.js';

@Module({ imports: [BoardsModule], controllers: [ShortcutsController] })
export class BoardsApiModule {}
