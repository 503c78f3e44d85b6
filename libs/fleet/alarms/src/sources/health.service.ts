import { Injectable } from '@nestjs/common';
import { type AlarmSettings, HEALTH_CHECKS, type HealthKind } from '#contracts/alarms-health';
import type { DeviceRef } from '#fleet/devices';
import { Clock, type Transaction } from '#platform';
import { type Signal, SignalsService } from '../life/signals.service.js';
import type { Problem } from '../life/transitions.js';
import { AlarmSettingsService } from './alarm-settings.service.js';

export interface HealthReport {
  readonly organisationId: string;
  /** Null for trouble that is not one device's. */
  readonly deviceId: string | null;
  readonly kind: HealthKind;
  /** Tells several of one kind apart. */
  readonly subject?: string;
  /** One sentence on what is wrong, or null if nothing is. */
  readonly detail: string | null;
  readonly reading?: Pick<Problem, 'channelId' | 'channelName' | 'value' | 'limitText'>;
}

function healthIdentity({
  organisationId,
  deviceId,
  kind,
  subject = '',
}: Omit<HealthReport, 'detail'>): string {
  return `${deviceId ?? organisationId}:${kind}:${subject}`;
}

/** Lets any feature raise and clear fleet-health alarms. Repeating either is harmless, and switches are obeyed here. */
@Injectable()
export class HealthService {
  constructor(
    private readonly signals: SignalsService,
    private readonly settings: AlarmSettingsService,
    private readonly clock: Clock,
  ) {}

  /** The switch and threshold of each kind. */
  async checks(tx: Transaction, organisationId: string): Promise<AlarmSettings['health']> {
    return (await this.settings.get(organisationId, tx.sql)).health;
  }

  raise(tx: Transaction, device: DeviceRef, kind: HealthKind, detail: string): Promise<void> {
    return this.report(tx, [{ organisationId: device.organisationId, deviceId: device.id, kind, detail }]);
  }

  clear(tx: Transaction, device: DeviceRef, kind: HealthKind): Promise<void> {
    return this.report(tx, [
      { organisationId: device.organisationId, deviceId: device.id, kind, detail: null },
    ]);
  }

  async report(tx: Transaction, reports: readonly HealthReport[]): Promise<void> {
    if (reports.length === 0) return;
    const settingsOf = await this.settings.load(
      tx.sql,
      reports.map(({ organisationId }) => organisationId),
    );
    const at = this.clock.now();
    const signals = reports.flatMap((report): Signal[] => {
      const { organisationId, deviceId, kind, detail } = report;
      const identity = healthIdentity(report);
      if (detail === null) return [{ type: 'returns', identity, at }];
      const { enabled, severity } = settingsOf(organisationId).health[kind];
      const { title, momentary } = HEALTH_CHECKS[kind];
      const problem = { organisationId, deviceId, source: kind, severity, title, detail, ...report.reading };
      return enabled ? [{ type: momentary ? 'occurs' : 'present', identity, at, problem }] : [];
    });
    await this.signals.apply(tx, signals);
  }
}
