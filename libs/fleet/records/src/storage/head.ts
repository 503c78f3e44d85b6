import type { LoggerTime, Reading } from '#dt80/formats';
import type { Track } from '../time/track.js';
import type { Catalogue } from './catalogue.js';
import type { Rollup } from './rollups.js';
import type { RecordRow } from './rows.js';

/** The first and last instant of a channel's readings, and the latest reading with its instant. */
export type Extent = [first: number, last: number, latestAt: number, latest: Reading];

/** What an ingest needs to know of a device's stored records, and all that it updates in place. */
export interface HeadState {
  nextSequence: number;
  /** No stored record lies outside these logger times, so one that does needs no search for its twin. */
  oldest: LoggerTime | null;
  newest: LoggerTime | null;
  job: string | null;
  /** By channel slot. */
  extents: (Extent | null)[];
  tracks: Record<string, Track>;
  openRollups: Rollup[];
}

export interface Head {
  readonly catalogue: Catalogue;
  readonly state: HeadState;
}

/** A row also replaces a latest reading that is dated after `distrustAfter`, whatever its own time. */
export function noteExtents({ extents }: HeadState, row: RecordRow, distrustAfter: number): void {
  const { time, values } = row;
  row.layout.slots.forEach((slot, column) => {
    const value = values[column] ?? null;
    if (value === null) return;
    const extent = (extents[slot] ??= [time, time, time, value]);
    if (time < extent[0]) extent[0] = time;
    if (time > extent[1]) extent[1] = time;
    const isLatest =
      time > distrustAfter ? extent[2] > distrustAfter : time >= extent[2] || extent[2] > distrustAfter;
    if (!isLatest) return;
    extent[2] = time;
    extent[3] = value;
  });
}

/** The row was logged straight after the clock went back from `leftAt`, so it succeeds the readings of that instant. */
export function followClockBack({ extents }: HeadState, row: RecordRow, leftAt: number): void {
  row.layout.slots.forEach((slot, column) => {
    const [extent, value] = [extents[slot], row.values[column] ?? null];
    if (extent?.[2] === leftAt && value !== null) [extent[2], extent[3]] = [row.time, value];
  });
}
