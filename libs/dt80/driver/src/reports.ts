import { fixedContent, type LoggerTime, parseFixedLine, type Reading } from '#dt80/formats';
import type { Driver } from './driver.js';
import { DriverError } from './errors.js';

export interface Job {
  readonly name: string;
  readonly text: string;
}

export interface StoreListing {
  readonly job: string;
  readonly schedule: string;
  readonly type: 'data' | 'alarm';
  readonly records: number;
  /** Firmware 7 tells only the count. */
  readonly capacity?: number;
  readonly overwrite?: boolean;
  readonly logging?: boolean;
  readonly running?: boolean;
  /** To the second. */
  readonly first?: LoggerTime;
  readonly last?: LoggerTime;
}

export interface ProfileEntry {
  readonly section: string;
  readonly key: string;
  readonly value: string;
  readonly changed: boolean;
}

export interface SelfTest {
  readonly lines: string[];
  readonly batteryVolts: number | null;
  readonly supplyVolts: number | null;
}

const STORE_ROW =
  /^[* ]?\s*(\S+)\s+([A-KX])\s+(Data|Alarm\w*|Alm)\s+Live\s+([YN])\s+([YN])\s+([YN])\s+(\d+)\s+(\d+)(?:\s+(\d{4}-\S+ \S+)\s+(\d{4}-\S+ \S+))?/;
/** The order of the system variables 30 to 53, each with its data count and then its alarm count. */
const COUNTED_SCHEDULES = 'XABCDEFGHIJK';
const MOST_ASKINGS = 4;

/** Job names go between quotes in commands. */
export function quotedName(name: string): string {
  if (!/^[^"\p{Cc}]{1,16}$/u.test(name))
    throw new DriverError('unsendable', `${JSON.stringify(name)} cannot be a job's name`);
  return `"${name}"`;
}

/** The commands in a job's alarm actions print as ours do, so a reply of several lines is asked for again. */
async function readJobName(driver: Driver): Promise<string | undefined> {
  const refusedAsNone = (error: unknown): string[] => {
    if (error instanceof DriverError && error.code === 'refused') return [];
    throw error;
  };
  let earlier: string[] | undefined;
  for (let asked = 0; asked < MOST_ASKINGS; asked++) {
    const lines = (await driver.query('CURJOB').catch(refusedAsNone))
      .map((line) => line.trim())
      .filter(Boolean);
    if (lines.length <= 1 || lines.join() === earlier?.join()) return lines[0]?.replace(/^"|"$/g, '');
    earlier = lines;
  }
  throw new DriverError('damaged', "Other output kept coming between the logger's answers");
}

/** Without whatever else the unit printed just before or after it. */
function jobAmong(lines: string[]): string {
  const first = lines.findIndex((line) => /^\s*BEGIN\b/i.test(line));
  const last = lines.findLastIndex((line) => /^[^']*\bEND\s*('.*)?$/i.test(line));
  return (first >= 0 && last >= first ? lines.slice(first, last + 1) : lines).join('\n').trim();
}

export async function readJob(driver: Driver): Promise<Job | null> {
  const name = await readJobName(driver);
  if (!name || /^no (current|active) job/i.test(name)) return null;
  return { name, text: jobAmong(await driver.query(`SHOWPROG${quotedName(name)}`)) };
}

/** The live stores in a LISTD reply. */
export function parseStoreListing(lines: readonly string[]): StoreListing[] {
  const timeOf = (text?: string): LoggerTime | undefined =>
    text ? Date.parse(`${text.replace(' ', 'T')}Z`) : undefined;
  return lines.flatMap((line) => {
    const [, job, schedule = '', type, overwrite, logging, running, records, capacity, first, last] =
      STORE_ROW.exec(line) ?? [];
    if (!job) return [];
    const flags = { overwrite: overwrite === 'Y', logging: logging === 'Y', running: running === 'Y' };
    return {
      job,
      schedule,
      type: type === 'Data' ? 'data' : 'alarm',
      ...flags,
      records: Number(records),
      capacity: Number(capacity),
      first: timeOf(first),
      last: timeOf(last),
    };
  });
}

export async function readChannels(driver: Driver, channels: string): Promise<(Reading | null)[]> {
  const records = (await driver.query(channels, '/H/R')).map(parseFixedLine).filter((line) => line !== null);
  if (records.some(({ intact }) => !intact))
    throw new DriverError('damaged', "The logger's reply was damaged on the way");
  return records.map(fixedContent).flatMap((content) => (content.kind === 'data' ? content.values : []));
}

export async function listStores(driver: Driver, firmware: 7 | 9, job: string): Promise<StoreListing[]> {
  if (firmware === 9)
    return parseStoreListing(await driver.query('LISTD')).filter((store) => store.job === job);
  return (await readChannels(driver, '30..53SV')).flatMap((count, index) =>
    typeof count === 'number' && count >= 0
      ? {
          job,
          schedule: COUNTED_SCHEDULES.charAt(index >> 1),
          type: index % 2 === 0 ? 'data' : 'alarm',
          records: count,
        }
      : [],
  );
}

export async function readSelfTest(driver: Driver): Promise<SelfTest> {
  return parseSelfTest((await driver.query('TEST')).filter(Boolean));
}

export function parseSelfTest(lines: string[]): SelfTest {
  const volts = (name: string): number | null => {
    const figure = new RegExp(`\\b${name}\\b(?: \\(.*?\\))?\\s+([-+]?[\\d.,]+) ?V`).exec(
      lines.join('\n'),
    )?.[1];
    return figure === undefined ? null : Number(figure.replace(',', '.'));
  };
  return { lines, batteryVolts: volts('VBAT'), supplyVolts: volts('VEXT') };
}

export async function readProfile(driver: Driver): Promise<ProfileEntry[]> {
  let section = '';
  return (await driver.query('PROFILE')).flatMap((line) => {
    section = /^\s*\[(.+)\]\s*$/.exec(line)?.[1] ?? section;
    const [, star, key, value = ''] = /^\s*(\*?)\s*(\w+) ?= ?(.*)$/.exec(line) ?? [];
    return key ? { section, key, value, changed: star === '*' } : [];
  });
}

export async function readLog(driver: Driver, log: 'event' | 'error'): Promise<string[]> {
  return (await driver.query(log === 'event' ? 'UEVTLOG' : 'UERRLOG')).filter((line) => /\d/.test(line));
}
