import { Injectable } from '@nestjs/common';
import { Database, DISK_FULL, DiskSpace } from '#platform';
import { HealthService } from './health.service.js';

@Injectable()
export class DiskService {
  constructor(
    private readonly database: Database,
    private readonly disk: DiskSpace,
    private readonly health: HealthService,
  ) {}

  async check(): Promise<void> {
    const { percentUsed } = this.disk.look() ?? {};
    if (percentUsed === undefined) return;
    await this.database.transaction(async (tx) => {
      const host = await tx.prisma.organisation.findFirstOrThrow({ where: { isHost: true } });
      const { threshold } = (await this.health.checks(tx, host.id))['disk-full'];
      const warning = `The disk of the data folder is ${Math.floor(percentUsed)}% full. Records cannot be stored on a full one.`;
      const report = { organisationId: host.id, deviceId: null, kind: 'disk-full' } as const;
      // Two alarms, so that whoever has acknowledged the warning still hears when storing stops.
      await this.health.report(tx, [
        { ...report, detail: percentUsed >= threshold ? warning : null },
        { ...report, subject: 'stopped', detail: this.disk.isFull ? `${DISK_FULL}.` : null },
      ]);
    });
  }
}
