import type { LoggerTime } from '#dt80/formats';
import type { Head } from '../storage/head.js';
import { isAlarm, type RecordRow } from '../storage/rows.js';
import { keepsPace, passAfter, passAhead, type Track } from '../time/track.js';
import type { Arrival } from './arrival.js';
import type { IngestRoute } from './batch.js';
import type { KnownRecords } from './known-records.js';
import { compare } from './same-record.js';

export interface Place {
  /** Before any shift. */
  readonly instant: number;
  /** The same record, where it is stored already. */
  readonly twin?: RecordRow;
}

export const isImmediate = (route: IngestRoute): boolean => route === 'virtual' || route === 'live';

/** Decides when each record of a batch was made, and whether we have it already. */
export class Placement {
  constructor(
    private readonly head: Head,
    private readonly known: KnownRecords,
    private readonly route: IngestRoute,
    private readonly arrivals: readonly Arrival[],
  ) {}

  /** `before` is where the same source's records of this schedule had got to. */
  place(arrival: Arrival, before: Track | undefined): Place {
    const { zone } = this.head.catalogue;
    const twins = this.twinsOf(arrival, before);
    const first = zone.toInstant(arrival.loggerTime);
    const second = first + zone.repeatsAfter(arrival.loggerTime);
    if (second === first) return { instant: first, twin: twins[0] };

    const instant = this.passOf(arrival, before, first, second);
    const passOfRow = (row: RecordRow): number =>
      row.time - this.head.catalogue.shiftOf(row.loggerTime, row.sequence) > (first + second) / 2
        ? second
        : first;
    const twin = twins.find((row) => passOfRow(row) === instant) ?? twins[0];
    if (!twin || passOfRow(twin) === instant) return { instant, twin };

    // The other pass has these values. A steady reading does that, but so does a record that is sent again.
    const track = before ?? (this.isSequel(arrival) ? this.head.state.tracks[arrival.trackName] : undefined);
    const inStep = isAlarm(arrival)
      ? isImmediate(this.route)
      : track !== undefined && keepsPace(track, instant);
    const twinIsMisplaced = this.known
      .at(twin.loggerTime)
      .some((row) => row.time === twin.time && compare(row, twin) === 'different');
    return inStep && !twinIsMisplaced ? { instant } : { instant: passOfRow(twin), twin };
  }

  /** One form cuts a time to the millisecond and another rounds it. A neighbour in the same source is no twin. */
  private twinsOf(arrival: Arrival, before: Track | undefined): readonly RecordRow[] {
    const exact = this.known.twinsAt(arrival.loggerTime, arrival);
    if (exact.length > 0 || this.route === 'virtual') return exact;
    for (const time of [arrival.loggerTime - 1, arrival.loggerTime + 1]) {
      const near = time === before?.loggerTime ? [] : this.known.twinsAt(time, arrival);
      if (near.length > 0) return near;
    }
    return exact;
  }

  /** An unload that is resumed begins with the record that we had last. */
  private isSequel({ trackName, loggerTime }: Arrival): boolean {
    return this.head.state.tracks[trackName]?.loggerTime !== loggerTime;
  }

  private passOf(arrival: Arrival, before: Track | undefined, first: number, second: number): number {
    const { catalogue, state } = this.head;
    if (isAlarm(arrival) && isImmediate(this.route)) {
      const reached = Math.max(...Object.values(state.tracks).map(({ instant }) => instant));
      return Math.abs(second - reached) < Math.abs(first - reached) ? second : first;
    }
    if (before) return passAfter(before, first, second);
    const ahead = isAlarm(arrival)
      ? undefined
      : passAhead(this.timesFrom(arrival), (time) => catalogue.zone.repeatsAfter(time) > 0);
    if (ahead) return ahead === 'first' ? first : second;
    return passAfter(state.tracks[arrival.trackName], first, second);
  }

  private *timesFrom(start: Arrival): Generator<LoggerTime> {
    for (const { trackName, loggerTime } of this.arrivals.slice(this.arrivals.indexOf(start))) {
      if (trackName === start.trackName) yield loggerTime;
    }
  }
}
