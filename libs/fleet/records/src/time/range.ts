/** Milliseconds, both ends included. A missing end is open. */
export interface TimeRange {
  readonly from?: number;
  readonly to?: number;
}

const EARLIEST = Date.parse('0001-01-01T00:00:00Z');
const LATEST = Date.parse('9999-12-31T23:59:59Z');

const storableTime = (time: number): number => Math.min(Math.max(time, EARLIEST), LATEST);

export function closed({ from = EARLIEST, to = LATEST }: TimeRange): Required<TimeRange> {
  return { from: storableTime(Math.ceil(from)), to: storableTime(Math.floor(to)) };
}

export function rangeOf({ from, to }: { from?: Date; to?: Date }): TimeRange {
  return { from: from?.getTime(), to: to?.getTime() };
}

/** The two ends as SQL parameters. */
export function instantsOf(range: TimeRange): [string, string] {
  const { from, to } = closed(range);
  return [new Date(from).toISOString(), new Date(to).toISOString()];
}
