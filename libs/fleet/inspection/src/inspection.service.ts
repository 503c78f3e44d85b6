import { Injectable } from '@nestjs/common';
import type { Outline, Twin } from '#contracts/twins-parts';
import { targetFor } from '#dt80/engine';
import { DevicesService } from '#fleet/devices';
import { ChannelsService, Zone } from '#fleet/records';
import { InquiriesService, TwinsService, viewOfJob } from '#fleet/twins';
import { InputsService, VirtualLoggersService, WiredSeriesService } from '#fleet/virtual';
import { Clock, type Row } from '#platform';
import { outlineOfUnit, outlineOfVirtual } from './outline.js';
import { partsOfVirtual } from './virtual-parts.js';

type Inspection = Twin & { outline?: Outline };

/** Shows a logger of either kind in one form, without calling it. */
@Injectable()
export class InspectionService {
  constructor(
    private readonly clock: Clock,
    private readonly devices: DevicesService,
    private readonly channels: ChannelsService,
    private readonly twins: TwinsService,
    private readonly inquiries: InquiriesService,
    private readonly virtuals: VirtualLoggersService,
    private readonly inputs: InputsService,
    private readonly series: WiredSeriesService,
  ) {}

  async inspect(deviceId: string): Promise<Inspection> {
    const device = await this.devices.get(deviceId);
    return device.kind === 'virtual' ? this.ofVirtual(device) : this.ofUnit(device);
  }

  /** A virtual logger is always seen as it is. */
  async refresh(deviceId: string): Promise<void> {
    if ((await this.devices.get(deviceId)).kind === 'physical') await this.inquiries.refresh(deviceId);
  }

  private async ofUnit(device: Row.Device): Promise<Inspection> {
    const twin = await this.twins.read(device.id);
    if (!twin.job) return twin;
    const view = viewOfJob(twin.job.value.text, targetFor(device));
    return { ...twin, outline: outlineOfUnit(view, twin, await this.channels.ofDevices([device.id])) };
  }

  private async ofVirtual(device: Row.Device): Promise<Inspection> {
    const { logger } = await this.virtuals.copyOf(device.id);
    const at = this.clock.now();
    // The self-test and the battery screen measure.
    await this.series.feed(logger, device, await this.inputs.wiringOf(device.id), logger.time);
    const view = logger.view();
    const zone = Zone.named(device.timeZone);
    const parts = Object.entries(partsOfVirtual(logger, view, zone));
    return {
      ...Object.fromEntries(parts.map(([name, value]) => [name, { value, at }])),
      outline: outlineOfVirtual(logger, view),
    };
  }
}
