import { Module } from '@nestjs/common';
import { DevicesModule } from '#fleet/devices';
import { RecordsModule } from '#fleet/records';
import { TwinsModule } from '#fleet/twins';
import { VirtualModule } from '#fleet/virtual';
import { LoggerFilesService } from './files.service.js';
import { InspectionService } from './inspection.service.js';

const services = [InspectionService, LoggerFilesService];

@Module({
  imports: [DevicesModule, RecordsModule, TwinsModule, VirtualModule],
  providers: services,
  exports: services,
})
export class InspectionModule {}
