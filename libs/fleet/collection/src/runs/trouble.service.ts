import { Injectable } from '@nestjs/common';
import { HealthService } from '#fleet/alarms';
import { type DeviceRef, DeviceStatusService } from '#fleet/devices';
import type { Transaction } from '#platform';

const CONDITION = 'collection';

/** A failed collection shows on its device at once, and raises an alarm when it keeps failing. */
@Injectable()
export class TroubleService {
  constructor(
    private readonly status: DeviceStatusService,
    private readonly health: HealthService,
  ) {}

  async show(tx: Transaction, device: DeviceRef, error: string | null, failures: number): Promise<void> {
    if (error === null) {
      await this.status.clearCondition(tx, device, CONDITION);
      await this.health.clear(tx, device, 'collection-failing');
      return;
    }
    await this.status.raiseCondition(tx, device, CONDITION, `Collection failed: ${error}`);
    const { threshold } = (await this.health.checks(tx, device.organisationId))['collection-failing'];
    if (failures >= threshold)
      await this.health.raise(
        tx,
        device,
        'collection-failing',
        `${failures} collections in a row have failed: ${error}`,
      );
  }
}
