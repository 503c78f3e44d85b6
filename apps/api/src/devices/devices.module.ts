import { Module } from '@nestjs/common';
import { ActorsModule } from '#fleet/actors';
import { DevicesModule } from '#fleet/devices';
import { BulkController } from './bulk.controller.js';
import { DevicesController } from './devices.controller.js';
import { SitesController } from './sites.controller.js';

@Module({
  imports: [DevicesModule, ActorsModule],
  controllers: [BulkController, DevicesController, SitesController],
})
export class DevicesApiModule {}
