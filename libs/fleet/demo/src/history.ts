import { parseSignalValue, Simulation } from '#dt80/engine';
import type { LoggerRecord } from '#dt80/formats';
import type { Station } from './stations.js';

/** What a station's job would have logged between two times, in batches. */
export function* historyOf({ job, signals }: Station, from: number, to: number): Generator<LoggerRecord[]> {
  const simulation = new Simulation({
    time: from,
    signals: Object.entries(signals).map(([channel, text]) => ({ channel, value: parseSignalValue(text) })),
  });
  simulation.logger.submit(job, { trusted: true });
  for (const effects of simulation.run(to, { muted: true }))
    yield effects.flatMap((effect) => (effect.kind === 'data' && effect.logged ? effect.record : []));
}
