import { type Effect, type LoggerView, Simulation } from '#dt80/engine';
import type { ChannelLabel } from '#dt80/formats';
import type { Target } from '#dt80/language';
import { HOUR } from '#platform';

const WORK_BUDGET = 50_000;

/** By schedule. */
export interface JobChannels {
  readonly logged: ReadonlyMap<string, readonly ChannelLabel[]>;
  readonly returned: ReadonlyMap<string, readonly ChannelLabel[]>;
}

function enterAndHalt(simulation: Simulation, text: string): Effect[] {
  const { logger } = simulation;
  logger.submit(`${text}\nH`, { trusted: true });
  return [...simulation.run(logger.time + HOUR, { budget: WORK_BUDGET, muted: true })].flat();
}

/** How a logger looks that has just taken the job. */
export function viewOfJob(jobText: string, target: Target): LoggerView {
  const simulation = new Simulation({ time: 0, target });
  enterAndHalt(simulation, jobText);
  return simulation.logger.view();
}

/** Fixed-format records carry no names, so the job is run in a scratch logger to see what each schedule gives. */
export function jobChannels(jobText: string, firmware: Target['firmware']): JobChannels {
  // The model that takes every other's jobs.
  const simulation = new Simulation({ time: 0, target: { firmware, model: 'DT85G' } });
  const { logger } = simulation;
  const returned = new Map<string, readonly ChannelLabel[]>();
  const enter = (text: string): void => {
    for (const effect of enterAndHalt(simulation, text))
      if (effect.kind === 'data' && effect.returned)
        returned.set(effect.record.schedule ?? '', effect.record.channels);
  };
  enter(jobText);
  const { job, schedules } = logger.view();
  if (!job) return { logged: new Map(), returned };
  for (const { id } of schedules) if (id !== 'S') enter(`G${id} X${id}`);
  const logged = new Map(
    logger.console.layouts(job.text).map(({ schedule, channels }) => [schedule, channels]),
  );
  return { logged, returned };
}
