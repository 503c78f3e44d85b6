import {
  type ChannelLabel,
  CsvReader,
  csvTimestamp,
  type Findings,
  FIXED_SUBTYPES,
  fixedContent,
  FixedReader,
  formatLoggerTime,
  type LoggerRecord,
  type LoggerTime,
  parseCsvHeader,
} from '#dt80/formats';
import type { Driver } from './driver.js';
import { DriverError, isErrorLine } from './errors.js';
import type { HeardLine } from './heard-lines.js';
import type { Patience, Verdict } from './port.js';
import { endsBackgroundWork } from './reply.js';
import { quotedName, type StoreListing } from './reports.js';

const UNLOADING: Patience = { silenceMs: 30_000, totalMs: 24 * 3_600_000 };
const RECORDS_IN_A_BATCH = 500;
/** Beyond what the store held when it was listed. More means that the other end will never stop. */
const SURPLUS_LINES = 20_000;
/** The fewest decimals of seconds, and significant digits, that lose nothing. */
const FULL_PRECISION = { P41: 3, P32: 8 };

export interface UnloadRequest {
  readonly firmware: 7 | 9;
  readonly store: Pick<StoreListing, 'job' | 'schedule' | 'type' | 'records'>;
  /** Inclusive. */
  readonly from?: LoggerTime;
  readonly to?: LoggerTime;
  /** The schedule's logged channels, where they are known from the job. */
  readonly channels?: readonly ChannelLabel[];
  /** Gets the records in order. The unload waits for it, and ends if it throws. */
  take(records: LoggerRecord[]): Promise<void>;
}

/** Reads one unload's lines into records, and stops taking them at the first sign of damage. */
export class UnloadReader {
  refusal?: string;
  damage?: string;
  private readonly findings: Findings = { records: [], problems: [] };
  private readonly reader: CsvReader | FixedReader;
  private lines = 0;
  private started = false;
  private heardAnEnd = false;

  constructor(private readonly request: UnloadRequest) {
    this.reader =
      request.firmware === 9 ? new CsvReader() : new FixedReader({ channelsOf: () => request.channels });
  }

  readonly judge = (line: HeardLine): Verdict | Promise<Verdict> => {
    if (++this.lines > this.request.store.records + SURPLUS_LINES)
      throw new DriverError('endless', 'The unload is far longer than the store');
    if (isErrorLine(line.text)) this.refusal = line.text;
    if (endsBackgroundWork(line)) {
      // Before the first row, the words may end a push by the unit's own job, which ours has been waiting for.
      this.heardAnEnd = true;
      return this.started || this.refusal || line.fixed ? 'last' : 'mine';
    }
    if (!this.belongs(line)) return 'other';
    if (!this.damage) this.read(line);
    return this.findings.records.length >= RECORDS_IN_A_BATCH ? this.flush().then(() => 'mine') : 'mine';
  };

  readonly wasEmpty = (): boolean => this.heardAnEnd && !this.started;

  async flush(): Promise<void> {
    const records = this.findings.records.splice(0).map((record) => this.withItsSchedule(record));
    if (records.length > 0) await this.request.take(records);
  }

  /** A unit prints nothing else once an unload has started. */
  private belongs({ text, fixed }: HeardLine): boolean {
    this.started ||=
      this.request.firmware === 9
        ? parseCsvHeader(text) !== null
        : fixed !== null && fixed.subtype !== FIXED_SUBTYPES.realTime;
    return this.started;
  }

  private read({ text, fixed }: HeardLine): void {
    const { problems } = this.findings;
    this.reader.push({ text, number: this.lines, ended: true }, this.findings);
    const isMarker = fixed !== null && fixedContent(fixed).kind === 'end-of-schedule';
    const problem = problems.splice(0).find(({ rejected }) => rejected || isMarker);
    if (problem) this.damage = problem.cause;
    else if (this.request.firmware === 7 && !fixed && text !== '') this.damage = 'a record is garbled';
  }

  /** A CSV names no schedule, and counts channels of one name only among its own columns. */
  private withItsSchedule(record: LoggerRecord): LoggerRecord {
    const { store, channels } = this.request;
    if (record.type === 'alarm') return record;
    const known =
      channels?.length === record.channels.length &&
      channels.every(
        ({ name, units }, index) =>
          name === record.channels[index]?.name && units === record.channels[index].units,
      );
    return { ...record, schedule: store.schedule, channels: known ? channels : record.channels };
  }
}

function commandFor({ firmware, store: { job, schedule, type }, from, to }: UnloadRequest): string {
  if (firmware === 9) {
    const limits = [
      from === undefined ? '' : ` start=${formatLoggerTime(from)}`,
      to === undefined ? '' : ` end=${formatLoggerTime(to + 1)}`,
    ];
    // Its own id keeps the pointers of the unit's other readers where they are.
    return `COPYD job=${quotedName(job)} sched=${schedule} ${type === 'data' ? 'data=Y alarms=N' : 'data=N alarms=Y'} id=7700${limits.join('')}`;
  }
  const limit = (time: LoggerTime): string => `[${csvTimestamp(time, 0).replace(' ', ',')}]`;
  return `${type === 'data' ? 'U' : 'A'}${quotedName(job)}${schedule}${from === undefined ? '' : limit(from) + (to === undefined ? '' : limit(to + 2000))}`;
}

async function precisionChange(driver: Driver): Promise<{ set: string; undo: string }> {
  const wanted = Object.entries(FULL_PRECISION);
  const lines = (await driver.query(wanted.map(([name]) => name).join(' '))).filter((line) =>
    /^(P\d+ ?= ?)?\d+\s*$/.test(line),
  );
  const coarse = wanted
    .map(([name, least], index) => ({
      name,
      least,
      found: Number(/\d+\s*$/.exec(lines[index] ?? '')?.[0] ?? least),
    }))
    .filter(({ found, least }) => found < least);
  return {
    set: coarse.map(({ name, least }) => `${name}=${least}`).join(' '),
    undo: coarse.map(({ name, found }) => `${name}=${found}`).join(' '),
  };
}

/**
 * Unloads one store. Whatever arrived whole before a failure has been handed over, so the next unload can start from it.
 * A unit that refuses the time range is asked for everything.
 */
export async function unload(driver: Driver, request: UnloadRequest): Promise<void> {
  const reader = new UnloadReader(request);
  const setting =
    request.firmware === 9 ? { switches: '', ...(await precisionChange(driver)) } : { switches: '/H' };
  try {
    await driver.inBackground(commandFor(request), setting, UNLOADING, reader.judge, reader.wasEmpty);
  } finally {
    await reader.flush();
  }
  if (reader.refusal && (request.from ?? request.to) !== undefined)
    await unload(driver, { ...request, from: undefined, to: undefined });
  else if (reader.refusal)
    throw new DriverError('refused', `The logger refused the unload: ${reader.refusal}`);
  else if (reader.damage)
    throw new DriverError('damaged', `The unload was damaged on the way: ${reader.damage}`);
}

/** Has the unit copy a store, or on firmware 9 its newer part, to a file that FTP can fetch. Returns the file's path. */
export async function snapshot(
  driver: Driver,
  { firmware, store, from }: Pick<UnloadRequest, 'firmware' | 'store' | 'from'>,
): Promise<string> {
  const { job, schedule } = store;
  const own = `B:/OUTST_${schedule}.DBD`;
  const start = from === undefined ? '' : ` start=${formatLoggerTime(from)}`;
  const line =
    firmware === 9
      ? `COPYD job=${quotedName(job)} sched=${schedule} format=dbd id=7700 dest="${own}"${start}`
      : `ARCHIVE${quotedName(job)}${schedule}`;
  const made: { path?: string; refusal?: string } = { path: firmware === 9 ? own : undefined };
  // The job may be making archives too, and the caller deletes the file that we name.
  const ownFolder = `B:\\JOBS\\${job}\\${schedule}\\`.toUpperCase();
  await driver.inBackground(line, { switches: '' }, { silenceMs: 600_000, totalMs: 600_000 }, (heard) => {
    const copy = /^Copying.*dest: ?"(.+)"/.exec(heard.text)?.[1];
    if (copy?.toUpperCase().startsWith(ownFolder)) made.path ??= copy;
    if (isErrorLine(heard.text)) made.refusal = heard.text;
    if (endsBackgroundWork(heard) && (made.path ?? made.refusal)) return 'last';
    return copy ? 'mine' : 'other';
  });
  const { path, refusal } = made;
  if (refusal || !path)
    throw new DriverError('refused', `The logger made no snapshot: ${refusal ?? 'it named no file'}`);
  return `/${path.replaceAll('\\', '/')}`;
}
