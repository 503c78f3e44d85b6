import type { Sample } from '#fleet/records';
import { MINUTE } from '#platform';
import { type Criteria, judge, setBack, type Verdict } from './judge.js';

/** Readings that run behind the present: a gap being filled, or a clock that was set back unseen. */
interface LateRun extends Verdict {
  reached: number;
  readonly began: { readonly time: number; readonly arrivedAt: number };
  arrivals: number;
}

/** All that a rule remembers of one channel. Plain data. */
export interface Timeline extends Verdict {
  /** The time of the last reading that counted as the present. After a clock is set back it is not the greatest. */
  reached?: number;
  /** The file that this reading came in. */
  file?: string;
  late?: LateRun;
}

/** The new readings of one channel in one batch, in the order in which the logger gave them. */
export interface Arrival {
  readonly samples: readonly Sample[];
  readonly arrivedAt: number;
  /** They come as they are made, so they are the present whatever their times. */
  readonly immediate: boolean;
  readonly file?: string;
  /** Whether the source showed the clock going back from one time to the other. */
  jumpedBack(from: number, to: number): boolean;
}

export type Turn =
  | { readonly type: 'occurs' | 'returns'; readonly sample: Sample }
  | { readonly type: 'past'; readonly sample: Sample; until: number };

const CLOCK_SLACK_MS = 5 * MINUTE;
const ARRIVALS_TO_TRUST = 3;

function isPresent({ reached = -Infinity }: Timeline, { time }: Sample, arrival: Arrival): boolean {
  if (time >= reached || arrival.immediate || arrival.jumpedBack(reached, time)) return true;
  // A clock that ran ahead has been put right.
  const ahead = reached - arrival.arrivedAt;
  return ahead > CLOCK_SLACK_MS && Math.abs(time - arrival.arrivedAt) < ahead / 2;
}

/** A gap is filled as fast as the link allows. Only a running logger moves on at the pace of our own clock. */
function keepsTime({ arrivals, began, reached }: LateRun, now: number): boolean {
  const pace = (reached - began.time) / (now - began.arrivedAt);
  return arrivals >= ARRIVALS_TO_TRUST && pace > 0.5 && pace < 2;
}

/** An excursion among late readings is reported as past, and leaves the present state alone. */
function followLate(
  criteria: Criteria,
  timeline: Timeline,
  samples: readonly Sample[],
  arrivedAt: number,
): Turn[] {
  const turns: Turn[] = [];
  let excursion: (Turn & { type: 'past' }) | undefined;
  for (const sample of samples) {
    if (!timeline.late || sample.time < timeline.late.reached)
      timeline.late = {
        active: false,
        reached: sample.time,
        began: { time: sample.time, arrivedAt },
        arrivals: 0,
      };
    const { late } = timeline;
    late.reached = sample.time;
    if (late.arrivals === 0) Object.assign(late.began, { time: sample.time });
    const turned = judge(criteria, late, sample);
    if (turned && late.active) turns.push((excursion = { type: 'past', sample, until: sample.time }));
    else if (excursion && (turned || late.active)) excursion.until = sample.time;
  }
  if (timeline.late && samples.length > 0) timeline.late.arrivals++;
  return turns;
}

/** Judges new readings, and returns what they change. */
export function follow(criteria: Criteria, timeline: Timeline, arrival: Arrival): Turn[] {
  const { samples, arrivedAt, file } = arrival;
  // Within one source, whatever follows the present is the present: a step back in it is the clock's.
  const continues = file !== undefined && file === timeline.file;
  const first = continues ? 0 : samples.findIndex((sample) => isPresent(timeline, sample, arrival));
  const turns = followLate(criteria, timeline, first === -1 ? samples : samples.slice(0, first), arrivedAt);
  const turnAt = (sample: Sample): Turn => ({ type: timeline.active ? 'occurs' : 'returns', sample });

  if (first === -1) {
    const { late, active: wasActive } = timeline;
    const last = samples.at(-1);
    if (!late || !last || !keepsTime(late, arrivedAt)) return turns;
    const { active, doubtedSince, anchor, reached } = late;
    Object.assign(timeline, { active, doubtedSince, anchor, reached, file, late: undefined });
    return active === wasActive ? turns : [...turns, turnAt(last)];
  }
  for (const sample of samples.slice(first)) {
    if (timeline.reached !== undefined && sample.time < timeline.reached)
      setBack(timeline, timeline.reached - sample.time);
    timeline.reached = sample.time;
    if (judge(criteria, timeline, sample)) turns.push(turnAt(sample));
  }
  Object.assign(timeline, { file, late: undefined });
  return turns;
}
