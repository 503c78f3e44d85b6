import { Module } from '@nestjs/common';
import { RecordsModule } from '#fleet/records';
import { ChannelsController } from './channels.controller.js';

@Module({ imports: [RecordsModule], controllers: [ChannelsController] })
export class RecordsApiModule {}
