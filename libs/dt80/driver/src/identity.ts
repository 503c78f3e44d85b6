import { csvTimestamp, type LoggerTime, parseFixedLine } from '#dt80/formats';
import { sleep } from '#net/stream';
import type { Driver } from './driver.js';
import { DriverError } from './errors.js';

export interface Identity {
  readonly model: string;
  readonly version: string;
  /** Firmware 8 has the commands of 9, and 6 those of 7. */
  readonly firmware: 7 | 9;
  readonly serialNumber: string;
}

export interface ClockReading {
  readonly serialNumber: string;
  readonly clock: LoggerTime;
  /** The host's time at which the clock showed that: midway through the exchange. */
  readonly at: number;
  /** Half the round trip, and so the most by which `at` can be out. */
  readonly delayMs: number;
}

/** A fixed-format header gives the clock and the serial number, whatever the date and time formats are set to. */
export async function readClock(driver: Driver): Promise<ClockReading> {
  const asked = driver.timers.now();
  const lines = await driver.query('DIRJOBS', '/H');
  const delayMs = (driver.timers.now() - asked) / 2;
  const record = lines.map(parseFixedLine).find((line) => line?.type === 'J');
  if (!record) throw new DriverError('not-a-logger', 'The logger did not tell its serial number and time');
  if (!record.intact) throw new DriverError('damaged', "The logger's reply was damaged on the way");
  return { serialNumber: record.serialNumber, clock: record.time, at: Math.round(asked + delayMs), delayMs };
}

export async function identify(driver: Driver): Promise<Identity & ClockReading> {
  const [, number, version] =
    /dataTaker (\w+) Version (\d[\d.]*)/i.exec((await driver.query('STATUS1')).join('\n')) ?? [];
  if (!number || !version)
    throw new DriverError('not-a-logger', 'The logger did not tell its model and firmware');
  const model = number.toUpperCase().replace(/^(DT)?/, 'DT');
  return {
    model,
    version,
    firmware: Number.parseInt(version, 10) >= 8 ? 9 : 7,
    ...(await readClock(driver)),
  };
}

/** `DT=` takes whole seconds, so it is sent to arrive on one. `clockAt` gives the right reading for a host time. */
export async function setClock(
  driver: Driver,
  clockAt: (time: number) => LoggerTime,
  delayMs: number,
): Promise<void> {
  const arrival = Math.ceil((driver.timers.now() + delayMs) / 1000) * 1000;
  await sleep(arrival - delayMs - driver.timers.now(), driver.timers);
  await driver.query(`DT=[${csvTimestamp(clockAt(arrival), 0).replace(' ', ',')}]`);
}
