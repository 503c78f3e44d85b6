import { Injectable } from '@nestjs/common';
import { MOST_TAGS } from '#contracts/devices';
import type { changeDevices } from '#contracts/devices-bulk';
import type { Received } from '#contracts/route';
import { Database, Refusal, type Row } from '#platform';
import { DevicesService } from './devices.service.js';

type BulkChange = Received<typeof changeDevices, 'body'>;

function tagsAfter(device: Row.Device, { addTags, removeTags }: BulkChange): string[] {
  const tags = [...new Set([...device.tags, ...addTags])].filter((tag) => !removeTags.includes(tag));
  if (tags.length <= MOST_TAGS) return tags;
  throw new Refusal('invalid', `${device.name} would have more than ${MOST_TAGS} tags`, { field: 'addTags' });
}

@Injectable()
export class BulkChangesService {
  constructor(
    private readonly database: Database,
    private readonly devices: DevicesService,
  ) {}

  /** All or none. Rows are locked in one order, so that two overlapping changes cannot deadlock. */
  change(change: BulkChange): Promise<void> {
    const { deviceIds, siteId, timeZone } = change;
    return this.database.transaction(async (tx) => {
      for (const id of [...new Set(deviceIds)].sort()) {
        await this.devices.updateWithin(tx, id, (device) => ({
          siteId,
          timeZone,
          tags: tagsAfter(device, change),
        }));
      }
    });
  }

  /** One at a time, since each may take years of records with it. */
  async remove(deviceIds: string[]): Promise<void> {
    for (const id of new Set(deviceIds)) await this.devices.remove(id);
  }
}
