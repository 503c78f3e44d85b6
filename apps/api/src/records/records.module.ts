import { Module } from '@nestjs/common';
import { RecordsModule } from '#fleet/records';
import { ChannelsController } from './channels.controller.js';
import { FilesController } from './files.controller.js';
import { RecordsController } from './records.controller.js';

@Module({ imports: [RecordsModule], controllers: [ChannelsController, FilesController, RecordsController] })
export class RecordsApiModule {}
