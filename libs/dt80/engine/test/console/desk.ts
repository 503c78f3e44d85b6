import { type Effect, Logger, parseSignal, Simulation, type SimulationOptions } from '#dt80/engine';

export const START = Date.UTC(2026, 0, 1);
export const FIRMWARE_7 = { target: { firmware: 7, model: 'DT80' } } as const;

/** Counts 1, 2, 3... once a second in schedule A, and raises alarm 4 in B at the second count. */
export const COUNTING_JOB =
  'BEGIN"TALLY"\nRA1S 1CV("Count~n")=1CV+1\nRB2S 2CV=1CV*10 ALARM4(1CV>2)"high ?v"\nLOGON\nEND';

export type DeskOptions = Omit<Partial<SimulationOptions>, 'signals'> & { signals?: string[] };

/** A logger to type at, in logical time. */
export class Desk {
  readonly simulation: Simulation;
  readonly effects: Effect[] = [];

  constructor({ signals = [], ...options }: DeskOptions = {}) {
    this.simulation = new Simulation({
      time: START,
      serialNumber: 80043,
      signals: signals.map((text) => parseSignal(text)),
      ...options,
    });
  }

  get logger(): Logger {
    return this.simulation.logger;
  }

  /** Lets time pass, and gives the lines that came back, without echo or prompts. */
  wait(seconds = 0): string[] {
    const effects = [...this.simulation.run(this.logger.time + seconds * 1000)].flat();
    this.effects.push(...effects);
    const text = effects
      .map((effect) =>
        effect.kind === 'output' && !['echo', 'prompt'].includes(effect.role) ? effect.text : '',
      )
      .join('');
    return text === '' ? [] : text.replace(/\r\n$/, '').split('\r\n');
  }

  send(text: string, trusted = false): string[] {
    this.logger.submit(text, { trusted });
    return this.wait();
  }

  /** The number of the error that the text gives, and its cause. */
  refusal(text: string): string {
    const number = /E\d+/.exec(this.send(text).join())?.[0];
    const problem = this.effects.findLast(
      (effect) => effect.kind === 'problem' && effect.severity === 'error',
    );
    return number && problem?.kind === 'problem' ? `${number} ${problem.message}` : 'accepted';
  }

  /** The counts in a CSV unload of schedule A. */
  counts(options = ''): number[] {
    return this.send(`COPYD sched=A ${options}`)
      .slice(1, -1)
      .map((row) => Number(row.split(',')[2]));
  }
}

export function counting(seconds: number, options?: DeskOptions): Desk {
  const desk = new Desk(options);
  desk.send(COUNTING_JOB);
  desk.wait(seconds);
  return desk;
}
