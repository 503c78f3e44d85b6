import { Injectable } from '@nestjs/common';
import { DEVICE_MODELS } from '#contracts/devices';
import type { TwinParts } from '#contracts/twins-parts';
import {
  type ClockReading,
  type Driver,
  DriverError,
  type Identity,
  listStores,
  readAttention,
  readClock,
  readJob,
  readLog,
  readProfile,
  readSelfTest,
  readStatus,
  setClock,
} from '#dt80/driver';
import { HealthService } from '#fleet/alarms';
import { DeviceStatusService } from '#fleet/devices';
import { Zone } from '#fleet/records';
import { Database, hashToken, type Row, SECOND, type Transaction } from '#platform';
import type { Contact } from '../contacts/contact.js';
import { failure, UnitFailure } from '../links/failures.js';
import { LINK_CONDITION } from '../links/links.service.js';
import { shownProfile, shownText } from './hiding.js';
import { TwinsService } from './twins.service.js';

const EVENTS_KEPT = 200;
const RESET_EVENT = /reset|restart|power (loss|fail)|safe mode/i;
/** Stands in for a job's fingerprint from when we may have changed it until it is read again. */
const CHANGED_BY_US = '';

/** The same for two texts that differ only in line ends, blank lines and spaces at the ends of lines. */
export function jobFingerprint(text: string): string {
  const lines = shownText(text)
    .split(/[\r\n]+/)
    .map((line) => line.trim());
  return hashToken(lines.filter(Boolean).join('\n'));
}

/** A unit that lacks a command still has its other parts read. */
function unlessRefused<Value>(reading: Promise<Value>): Promise<Value | undefined> {
  return reading.catch((error: unknown) => {
    if (error instanceof DriverError && error.code === 'refused') return undefined;
    throw error;
  });
}

async function endOfLog(driver: Driver, log: 'event' | 'error'): Promise<string[] | undefined> {
  return (await unlessRefused(readLog(driver, log)))?.slice(-EVENTS_KEPT).map(shownText);
}

async function statusOf(driver: Driver): Promise<TwinParts['status'] | undefined> {
  const status = await unlessRefused(readStatus(driver));
  return status && { ...status, attention: (await unlessRefused(readAttention(driver))) ?? null };
}

/** Reads a unit into its twin, and notices what has happened to it behind our back. */
@Injectable()
export class SurveyService {
  constructor(
    private readonly database: Database,
    private readonly twins: TwinsService,
    private readonly status: DeviceStatusService,
    private readonly health: HealthService,
  ) {}

  /** Refuses a unit other than the device's own. A device without a serial number takes that of the first to answer. */
  async recognise(
    device: Row.Device,
    { model, version, firmware, serialNumber }: Identity,
  ): Promise<Row.Device> {
    if (device.serialNumber !== null && Number(device.serialNumber) !== Number(serialNumber)) {
      throw new UnitFailure(
        failure(
          'logger',
          'other-unit',
          `Unit ${serialNumber} answered, and this device is unit ${device.serialNumber}`,
        ),
      );
    }
    // A unit names only its family: a DT82E says 82.
    const known = device.model.startsWith(model)
      ? device.model
      : DEVICE_MODELS.find((name) => name.startsWith(model));
    return this.database.transaction(async (tx) => {
      const updated = await tx.prisma.device.update({
        where: { id: device.id },
        data: { serialNumber, firmware, model: known },
      });
      await this.twins.write(tx, device, { identity: { model, version, firmware, serialNumber } });
      await this.status.noteContact(tx, [device.id]);
      await this.status.clearCondition(tx, device, LINK_CONDITION);
      return updated;
    });
  }

  /** Call it before sending anything that may change the job or reset the unit, so that neither raises an alarm. */
  async expectChange({ device, feed }: Contact): Promise<void> {
    feed.forgetJob();
    await this.database.sql.query(
      `UPDATE twin_part SET value = value || $2 WHERE device_id = $1 AND name = 'job'`,
      [device.id, { fingerprint: CHANGED_BY_US }],
    );
  }

  async readJob({ device, driver }: Contact): Promise<TwinParts['job'] & { expected: boolean }> {
    const { name = null, text = '' } = (await readJob(driver)) ?? {};
    const job = { name, text: shownText(text), fingerprint: jobFingerprint(text) };
    const before = (await this.twins.read(device.id)).job?.value;
    const expected = !before || before.fingerprint === CHANGED_BY_US;
    await this.database.transaction(async (tx) => {
      await this.twins.write(tx, device, { job });
      if (expected || before.fingerprint === job.fingerprint) return;
      const change =
        name === before.name
          ? `Job ${name ?? ''} was edited`
          : `The job changed from ${before.name ?? 'none'} to ${name ?? 'none'}`;
      await this.twins.note(tx, device, 'job', `${change} outside Outstation`);
      await this.health.raise(tx, device, 'job-changed', `${change}.`);
    });
    return { ...job, expected };
  }

  async readStores({ device, driver, identity }: Contact, job: string | null): Promise<TwinParts['stores']> {
    const stores = job === null ? [] : await listStores(driver, identity.firmware, job);
    await this.database.transaction((tx) => this.twins.write(tx, device, { stores }));
    return stores;
  }

  /** `thorough` adds the profile and the logs, which are long on a slow line. Returns the job. */
  async survey(contact: Contact, thorough: boolean): Promise<TwinParts['job']> {
    const { device, driver } = contact;
    const { expected, ...job } = await this.readJob(contact);
    await this.checkClock(contact, await readClock(driver));
    await unlessRefused(this.readStores(contact, job.name));
    const power = await unlessRefused(readSelfTest(driver));
    const settings = thorough ? await unlessRefused(readProfile(driver)) : undefined;
    const profile = settings && shownProfile(settings);
    const status = await statusOf(driver);
    const eventLog = thorough || expected ? await endOfLog(driver, 'event') : undefined;
    const errorLog = thorough ? await endOfLog(driver, 'error') : undefined;
    const earlier = (await this.twins.read(device.id)).eventLog?.value;
    await this.database.transaction(async (tx) => {
      await this.twins.write(tx, device, { power, profile, status, eventLog, errorLog });
      await this.status.noteContact(tx, [device.id]);
      if (power) await this.checkPower(tx, device, power);
      const reset =
        earlier &&
        !expected &&
        eventLog?.findLast((line) => RESET_EVENT.test(line) && !earlier.includes(line));
      if (!reset) return;
      await this.twins.note(tx, device, 'reset', `The unit was reset: ${reset}`);
      await this.health.raise(tx, device, 'unexpected-reset', `Its event log says: ${reset}`);
    });
    return job;
  }

  private async checkClock(
    { device, driver, link }: Contact,
    { clock, at, delayMs }: ClockReading,
  ): Promise<void> {
    const zone = Zone.named(device.timeZone);
    let offsetMs = clock - zone.toLoggerTime(at);
    const tolerance = link.settings.clockToleranceSeconds;
    const describe = (offset: number): string =>
      `${(Math.abs(offset) / SECOND).toFixed(1)} s ${offset > 0 ? 'fast' : 'slow'}`;
    // Only what the link's delay cannot explain counts.
    if (tolerance !== null && Math.abs(offsetMs) - delayMs > tolerance * SECOND) {
      const note = `The clock was ${describe(offsetMs)}, and was set right`;
      await setClock(driver, (time) => zone.toLoggerTime(time), delayMs);
      await this.database.transaction((tx) => this.twins.note(tx, device, 'clock', note));
      const after = await readClock(driver);
      offsetMs = after.clock - zone.toLoggerTime(after.at);
    }
    await this.database.transaction(async (tx) => {
      await this.twins.write(tx, device, { clock: { offsetMs, delayMs } });
      const { threshold } = (await this.health.checks(tx, device.organisationId))['clock-drift'];
      if (Math.abs(offsetMs) - delayMs > threshold * SECOND)
        await this.health.raise(tx, device, 'clock-drift', `Its clock is ${describe(offsetMs)}.`);
      else await this.health.clear(tx, device, 'clock-drift');
    });
  }

  private async checkPower(
    tx: Transaction,
    device: Row.Device,
    { batteryVolts, supplyVolts }: TwinParts['power'],
  ): Promise<void> {
    const checks = await this.health.checks(tx, device.organisationId);
    const readings = [
      ['low-battery', 'battery', batteryVolts],
      ['low-supply', 'supply', supplyVolts],
    ] as const;
    for (const [kind, what, volts] of readings) {
      // About nothing means that none is fitted.
      if (volts !== null && volts > 1 && volts < checks[kind].threshold)
        await this.health.raise(tx, device, kind, `Its ${what} is at ${volts} V.`);
      else if (volts !== null) await this.health.clear(tx, device, kind);
    }
  }
}
