import { Injectable } from '@nestjs/common';
import type { DriveEntry } from '#contracts/twins-drives';
import { LoggerError, LoggerFiles } from '#dt80/engine';
import { DevicesService } from '#fleet/devices';
import { DrivesService, shownText } from '#fleet/twins';
import { StoredRecordsService, VirtualLoggersService } from '#fleet/virtual';
import { Refusal } from '#platform';

/** Programs and profiles hold passwords. Stores and other binary files always have a NUL. */
function withoutSecrets(bytes: Uint8Array): Uint8Array {
  return bytes.includes(0) ? bytes : Buffer.from(shownText(Buffer.from(bytes).toString('latin1')), 'latin1');
}

/** Reads the drives of a logger of either kind. */
@Injectable()
export class LoggerFilesService {
  constructor(
    private readonly devices: DevicesService,
    private readonly drives: DrivesService,
    private readonly virtuals: VirtualLoggersService,
    private readonly storedRecords: StoredRecordsService,
  ) {}

  async list(deviceId: string, path: string): Promise<DriveEntry[]> {
    if (await this.isPhysical(deviceId)) return this.drives.list(deviceId, path);
    const listed = await this.onVirtualDrives(deviceId, (files) => files.list(path));
    if (!listed) throw new Refusal('not-found', `There is no folder ${path}`);
    return listed.map(({ name, folder, size }) => ({ name, isFolder: folder, size }));
  }

  async fetch(deviceId: string, path: string): Promise<Uint8Array> {
    if (await this.isPhysical(deviceId)) return withoutSecrets(await this.drives.fetch(deviceId, path));
    return withoutSecrets(
      await this.onVirtualDrives(deviceId, (files) =>
        files.read(path, (request) => this.storedRecords.answer(deviceId, request)),
      ),
    );
  }

  private async isPhysical(deviceId: string): Promise<boolean> {
    return (await this.devices.get(deviceId)).kind === 'physical';
  }

  private async onVirtualDrives<Result>(
    deviceId: string,
    use: (files: LoggerFiles) => Result | Promise<Result>,
  ): Promise<Result> {
    const { logger } = await this.virtuals.copyOf(deviceId);
    try {
      return await use(new LoggerFiles(logger.console));
    } catch (error) {
      throw error instanceof LoggerError ? new Refusal('not-found', error.message) : error;
    }
  }
}
