import { Module } from '@nestjs/common';
import { DevicesModule } from '#fleet/devices';
import { ChannelSettingsService } from './corrections/channel-settings.service.js';
import { ClockCorrectionsService } from './corrections/clock-corrections.service.js';
import { IngestService } from './ingest/ingest.service.js';
import { ChannelsService } from './reading/channels.service.js';
import { MarksService } from './reading/marks.service.js';
import { RecordsService } from './reading/records.service.js';
import { SeriesService } from './reading/series.service.js';
import { HeadsService } from './storage/heads.service.js';

const services = [
  ChannelSettingsService,
  ChannelsService,
  ClockCorrectionsService,
  IngestService,
  MarksService,
  RecordsService,
  SeriesService,
];

@Module({ imports: [DevicesModule], providers: [...services, HeadsService], exports: services })
export class RecordsModule {}
