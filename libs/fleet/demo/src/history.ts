import { Simulation } from '#dt80/engine';
import type { LoggerRecord } from '#dt80/formats';
import { DAY, HOUR } from '#platform';
import { signalsOf, type Station } from './stations.js';

const CHANGED_AGO_MS = 3 * HOUR;

function* logged(
  job: string,
  signals: Station['signals'],
  from: number,
  to: number,
): Generator<LoggerRecord[]> {
  const simulation = new Simulation({ time: from, signals: signalsOf(signals) });
  simulation.logger.submit(job, { trusted: true });
  for (const effects of simulation.run(to, { muted: true }))
    yield effects.flatMap((effect) => (effect.kind === 'data' && effect.logged ? effect.record : []));
}

/** What a station's job would have logged over the last day, in batches. */
export function* historyOf(
  { job, signals, earlierSignals }: Station,
  now: number,
): Generator<LoggerRecord[]> {
  yield* logged(job, { ...signals, ...earlierSignals }, now - DAY, now - CHANGED_AGO_MS);
  yield* logged(job, signals, now - CHANGED_AGO_MS, now);
}
