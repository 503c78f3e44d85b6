import {
  type Effect,
  parseDuration,
  parseSignal,
  returnedText,
  Simulation,
  type SimulationOptions,
} from '#dt80/engine';
import type { Firmware, Model } from '#dt80/language';

export const START = Date.UTC(2026, 0, 1);

export interface Setup extends Pick<SimulationOptions, 'sensors' | 'unwired' | 'serialNumber'> {
  signals?: string[];
  start?: string;
  firmware?: Firmware;
  model?: Model;
}

export function simulate({ signals = [], start, firmware = 9, model = 'DT85G', ...rest }: Setup) {
  const target = { firmware, model };
  const time = start ? Date.parse(`${start}Z`) : START;
  return new Simulation({
    ...rest,
    time,
    target,
    signals: signals.map((one) => parseSignal(one, target, time)),
  });
}

/** A logger on the bench: type at it, let time pass, and read the lines that come back. */
export class BenchTop {
  readonly simulation: Simulation;
  readonly effects: Effect[] = [];

  constructor(setup: Setup = {}) {
    this.simulation = simulate(setup);
  }

  get logger() {
    return this.simulation.logger;
  }

  send(text: string, duration = '0s') {
    this.logger.submit(text);
    return this.wait(duration);
  }

  wait(duration: string) {
    const effects = [...this.simulation.run(this.logger.time + parseDuration(duration)!)].flat();
    this.effects.push(...effects);
    return returnedText(effects).split('\r\n').filter(Boolean);
  }

  records() {
    return this.effects.flatMap((effect) => (effect.kind === 'data' ? effect.record : []));
  }

  /** Each scan as its schedule and time of day: `A 00:00:05.000`. */
  scans() {
    return this.records()
      .filter(({ schedule }) => schedule !== '*')
      .map(({ schedule, time }) => `${schedule} ${new Date(time).toISOString().slice(11, 23)}`);
  }

  alarms() {
    return this.effects.filter((effect) => effect.kind === 'alarm');
  }
}

export const returned = (program: string, duration = '0s', setup: Setup = {}) =>
  new BenchTop(setup).send(program, duration);

export function benchAfter(program: string, duration: string, setup: Setup = {}) {
  const bench = new BenchTop(setup);
  bench.send(program, duration);
  return bench;
}
