import { Module } from '@nestjs/common';
import { DevicesModule } from '#fleet/devices';
import { DevicesController } from './devices.controller.js';
import { SitesController } from './sites.controller.js';

@Module({ imports: [DevicesModule], controllers: [DevicesController, SitesController] })
export class DevicesApiModule {}
