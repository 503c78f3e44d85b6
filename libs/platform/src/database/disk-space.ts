import { randomBytes } from 'node:crypto';
import { existsSync, statfsSync, statSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SECOND } from '../clock.js';
import type { Log } from '../log.js';
import { Refusal } from '../refusal.js';

const MEGABYTE = 2 ** 20;
const BALLAST_MB = 64;
/** By free megabytes. Below `full` no records are taken, so that alarms can still be written and sent. */
const LEVELS = { dropBallast: 48, full: 128, takeBallast: 256 };

export const DISK_FULL = "The server's disk is full, so nothing new is stored until space is freed";

/**
 * Watches the disk under the embedded database; one on another machine is out of our sight. A ballast file holds some
 * space back, and is given up if something else fills the disk.
 */
export class DiskSpace {
  private readonly cluster: string | null;
  private readonly ballast: string;
  private readonly timer: NodeJS.Timeout;
  private tending = Promise.resolve();

  constructor(dataFolder: string, log: Log) {
    const cluster = join(dataFolder, 'postgres');
    this.cluster = existsSync(join(cluster, 'PG_VERSION')) ? cluster : null;
    this.ballast = join(dataFolder, 'ballast');
    this.timer = setInterval(() => {
      this.tending = this.tending
        .then(() => this.tendBallast())
        .catch((error: unknown) => log.warn('The ballast file could not be kept', { err: error }));
    }, SECOND).unref();
  }

  get isFull(): boolean {
    return (this.look()?.freeMb ?? Infinity) < LEVELS.full;
  }

  look(): { freeMb: number; percentUsed: number } | null {
    if (this.cluster === null) return null;
    const { blocks, bfree, bavail, bsize } = statfsSync(this.cluster);
    // As df counts it: blocks that are reserved for root are neither used nor free.
    const percentUsed = (100 * (blocks - bfree)) / (blocks - bfree + bavail);
    return { freeMb: (bavail * bsize) / MEGABYTE, percentUsed };
  }

  requireRoom(): void {
    if (this.isFull) throw new Refusal('no-space', DISK_FULL);
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.tending;
  }

  private async tendBallast(): Promise<void> {
    const { freeMb } = this.look() ?? {};
    if (freeMb === undefined) return;
    if (freeMb < LEVELS.dropBallast) await rm(this.ballast, { force: true });
    const isWhole = statSync(this.ballast, { throwIfNoEntry: false })?.size === BALLAST_MB * MEGABYTE;
    if (freeMb < LEVELS.takeBallast || isWhole) return;
    // Random, because a file system may compress.
    await writeFile(this.ballast, new Array<Buffer>(BALLAST_MB).fill(randomBytes(MEGABYTE)));
  }
}
