import { Module } from '@nestjs/common';
import { ActorsModule } from '#fleet/actors';
import { DevicesModule } from '#fleet/devices';
import { CommandsController } from './commands.controller.js';

@Module({ imports: [ActorsModule, DevicesModule], controllers: [CommandsController] })
export class CommandsApiModule {}
