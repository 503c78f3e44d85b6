import { existsSync } from 'node:fs';
import { statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { Injectable } from '@nestjs/common';
import { Database, Settings } from '#platform';
import { HealthService } from './health.service.js';

/** Watches the disk under the embedded database. One on another machine is out of our sight. */
@Injectable()
export class DiskService {
  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly health: HealthService,
  ) {}

  async check(): Promise<void> {
    const cluster = join(this.settings.server.dataFolder, 'postgres');
    if (!existsSync(cluster)) return;
    const { blocks, bfree, bavail } = await statfs(cluster);
    // As df counts it: blocks that are reserved for root are neither used nor free.
    const percentUsed = (100 * (blocks - bfree)) / (blocks - bfree + bavail);
    await this.database.transaction(async (tx) => {
      const host = await tx.prisma.organisation.findFirstOrThrow({ where: { isHost: true } });
      const { threshold } = (await this.health.checks(tx, host.id))['disk-full'];
      const detail = `The disk of the data folder is ${Math.floor(percentUsed)}% full. Records cannot be stored on a full one.`;
      const report = { organisationId: host.id, deviceId: null, kind: 'disk-full' } as const;
      await this.health.report(tx, [{ ...report, detail: percentUsed >= threshold ? detail : null }]);
    });
  }
}
