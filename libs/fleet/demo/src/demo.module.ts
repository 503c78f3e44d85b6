import { Module } from '@nestjs/common';
import { ActorsModule } from '#fleet/actors';
import { DevicesModule } from '#fleet/devices';
import { RecordsModule } from '#fleet/records';
import { VirtualModule } from '#fleet/virtual';
import { DemoService } from './demo.service.js';

@Module({
  imports: [ActorsModule, DevicesModule, RecordsModule, VirtualModule],
  providers: [DemoService],
  exports: [DemoService],
})
export class DemoModule {}
