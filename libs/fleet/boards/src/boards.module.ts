import { Module } from '@nestjs/common';
import { ShortcutsService } from './shortcuts.service.js';

const services = [ShortcutsService];

@Module({ providers: services, exports: services })
export class BoardsModule {}
