import type { Wiring } from '#contracts/virtual';
import { inputsFrom, parseSignalValue, type ScriptedSensors, type Signal, SignalError } from '#dt80/engine';
import type { Target } from '#dt80/language';
import { Refusal } from '#platform';

export const UNWIRED: Wiring = { terminals: [], serial: [], sdi12: [] };

export function scriptedSensors({ serial, sdi12 }: Wiring): ScriptedSensors {
  const registersOf = (signals: string[]): Record<number, Signal['value']> =>
    Object.fromEntries(signals.map((text, index) => [index + 1, parseSignalValue(text)]));
  return {
    serial: serial.flatMap(({ port, source }) =>
      source.kind === 'script'
        ? {
            port,
            rules: source.rules.map(({ when, reply, signals }) => ({
              when,
              reply,
              values: signals.map((text) => parseSignalValue(text)),
            })),
          }
        : [],
    ),
    sdi12: sdi12.flatMap(({ channel, source }) =>
      source.kind === 'script'
        ? source.sensors.map(({ address, signals }) => ({
            channel,
            address,
            registers: registersOf(signals),
          }))
        : [],
    ),
  };
}

function refusing(field: string, check: () => unknown): void {
  try {
    check();
  } catch (error) {
    throw error instanceof SignalError ? new Refusal('invalid', error.message, { field }) : error;
  }
}

/** Refuses wiring that the engine could not use, and names the field. */
export function checkWiring(wiring: Wiring, target: Target): void {
  const signals: Signal[] = [];
  wiring.terminals.forEach(({ terminal, source }, index) => {
    const field = `terminals.${index}`;
    if (signals.some(({ channel }) => channel === terminal))
      throw new Refusal('invalid', `${terminal} is wired twice`, { field: `${field}.terminal` });
    if (source.kind === 'recording' && Date.parse(source.from) >= Date.parse(source.to)) {
      throw new Refusal('invalid', 'The recording must end after it starts', { field: `${field}.source.to` });
    }
    const add = (): number =>
      signals.push({
        channel: terminal,
        value: parseSignalValue(source.kind === 'signal' ? source.signal : '0'),
      });
    refusing(`${field}.source.signal`, add);
    refusing(`${field}.terminal`, () => inputsFrom(signals.slice(-1), { unwired: 'not-yet-set', target }));
  });
  refusing('terminals', () => inputsFrom(signals, { unwired: 'not-yet-set', target }));
  refusing('serial', () => scriptedSensors({ ...UNWIRED, serial: wiring.serial }));
  refusing('sdi12', () => scriptedSensors({ ...UNWIRED, sdi12: wiring.sdi12 }));
}
