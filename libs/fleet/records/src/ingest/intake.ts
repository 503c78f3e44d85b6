import { DAY, type Prisma } from '#platform';
import { type Layout, withFaultNumbers } from '../storage/catalogue.js';
import { followClockBack, type Head, noteExtents } from '../storage/head.js';
import { Rollups } from '../storage/rollups.js';
import { isAlarm, type RecordRow } from '../storage/rows.js';
import { storedRecordOf } from '../storage/stored-record.js';
import { advance, jumpOf, type Track } from '../time/track.js';
import { type Arrival, arrivalsOf } from './arrival.js';
import type { IngestBatch, IngestResult, IngestRoute, NewRecords } from './batch.js';
import { improve } from './improvement.js';
import { KnownRecords } from './known-records.js';
import { changeOfChannels, clockJump, type Finding } from './marks.js';
import { isImmediate, Placement } from './placement.js';

const MOST_MARKS = 20;

/** One device's share of an ingest: works out in memory all that must be written. */
export class Intake {
  readonly known = new KnownRecords();
  readonly rollups: Rollups;
  /** By sequence number. */
  readonly inserted = new Map<number, RecordRow>();
  /** Stored rows whose better form is among the inserted. */
  readonly replaced: RecordRow[] = [];
  readonly marks: Prisma.RecordMarkCreateManyInput[] = [];
  readonly channelsBefore: number;
  private readonly layoutsBefore: number;
  private readonly usedLayouts = new Set<Layout>();

  constructor(
    readonly head: Head,
    private readonly now: number,
  ) {
    this.rollups = new Rollups(head.state.openRollups);
    this.channelsBefore = head.catalogue.channels.length;
    this.layoutsBefore = head.catalogue.layouts.length;
  }

  take({ records, route, job, fileId, order }: IngestBatch): { result: IngestResult; news: NewRecords } {
    const { catalogue, state } = this.head;
    const result = { stored: 0, duplicates: 0, alarms: 0 };
    const news: NewRecords = { device: catalogue.device, route, job, fileId, data: [], alarms: [] };
    const arrivals = arrivalsOf(catalogue, records, job);
    const placement = new Placement(this.head, this.known, route, arrivals);
    const tracks = order?.tracks ?? new Map<string, Track>();
    for (const arrival of arrivals) {
      const { trackName } = arrival;
      const before = tracks.get(trackName) ?? (isImmediate(route) ? state.tracks[trackName] : undefined);
      const { instant, twin } = placement.place(arrival, before);
      const track = advance(before, arrival.loggerTime, instant);
      tracks.set(trackName, track);
      if (twin) {
        if (!isAlarm(twin)) result.duplicates++;
        this.improve(twin, arrival, news);
        continue;
      }
      const row = this.store(arrival, instant, news);
      if (isAlarm(row)) result.alarms++;
      else {
        result.stored++;
        this.noteJump(row, before, instant, route);
        this.noteJob(row, route);
      }
      this.noteProgress(arrival, track, route);
    }
    return { result, news };
  }

  private store({ layout, loggerTime, values }: Arrival, instant: number, news: NewRecords): RecordRow {
    const { catalogue, state } = this.head;
    const sequence = state.nextSequence++;
    const row = {
      layout,
      loggerTime,
      time: instant + catalogue.shiftOf(loggerTime, sequence),
      sequence,
      values,
    };
    this.known.add(row);
    this.inserted.set(sequence, row);
    this.report(row, news);
    return row;
  }

  private improve(stored: RecordRow, twin: Arrival, news: NewRecords): void {
    const improvement = improve(this.head.catalogue, stored, twin);
    if (!improvement) return;
    const { row, added } = improvement;
    if (!this.inserted.has(row.sequence)) this.replaced.push(stored);
    this.inserted.set(row.sequence, row);
    this.known.replace(stored, row);
    noteExtents(this.head.state, row, this.now + DAY);
    if (added.some((value) => value !== null)) this.report({ ...row, values: added }, news);
  }

  private report(row: RecordRow, news: NewRecords): void {
    const record = storedRecordOf(row);
    if (record.type === 'alarm') {
      news.alarms.push(record);
      return;
    }
    news.data.push(record);
    this.rollups.add(row.layout, row.time, withFaultNumbers(row.layout, row.values));
    // What has just been measured is the latest, whatever the clock says. A date far ahead never stays so.
    noteExtents(this.head.state, row, isImmediate(news.route) ? -Infinity : this.now + DAY);
  }

  private noteProgress({ trackName, loggerTime }: Arrival, track: Track, route: IngestRoute): void {
    const { state } = this.head;
    const reached = state.tracks[trackName];
    if (!reached || isImmediate(route) || track.instant > reached.instant)
      state.tracks[trackName] = track.step === 0 ? advance(reached, loggerTime, track.instant) : track;
    state.oldest = Math.min(state.oldest ?? loggerTime, loggerTime);
    state.newest = Math.max(state.newest ?? loggerTime, loggerTime);
  }

  private noteJump(row: RecordRow, before: Track | undefined, instant: number, route: IngestRoute): void {
    const direction = before && jumpOf(before, instant);
    // A live stream has holes whenever the link is down, and a clock that ignores summer time has not jumped.
    if (!direction || (direction === 'forward' && isImmediate(route))) return;
    if (direction === 'back' && row.loggerTime > before.loggerTime) return;
    if (direction === 'forward' && !jumpOf(before, before.instant + row.loggerTime - before.loggerTime))
      return;
    if (direction === 'back') followClockBack(this.head.state, row, before.instant);
    this.mark(row, clockJump(direction, before, row.loggerTime));
  }

  private noteJob(row: RecordRow, route: IngestRoute): void {
    const { catalogue, state } = this.head;
    const { layout } = row;
    const isFirstOfLayout = layout.layout >= this.layoutsBefore && !this.usedLayouts.has(layout);
    if (isFirstOfLayout) this.usedLayouts.add(layout);
    if (!isImmediate(route) && row.loggerTime <= (state.newest ?? -Infinity)) return;
    if (layout.job !== null && state.job !== null && layout.job !== state.job)
      this.mark(row, { kind: 'job-change', text: `The job changed from ${state.job} to ${layout.job}` });
    else if (isFirstOfLayout) this.mark(row, changeOfChannels(catalogue, layout));
    state.job = layout.job ?? state.job;
  }

  private mark({ time, loggerTime, sequence }: RecordRow, finding: Finding | undefined): void {
    if (!finding || this.marks.length >= MOST_MARKS) return;
    const { id: deviceId, organisationId } = this.head.catalogue.device;
    this.marks.push({ ...finding, organisationId, deviceId, time: new Date(time), loggerTime, sequence });
  }
}
