import { Option } from 'commander';
import {
  inputsFrom,
  isSensorSignal,
  parseSignal,
  type ScriptedSensors,
  sensorsFrom,
  type Signal,
  SignalError,
} from '#dt80/engine';
import type { Target } from '#dt80/language';
import { CommandFailure, EXIT_USAGE } from './exit.js';

export function signalOption(): Option {
  return new Option(
    '--signal <CHANNEL=VALUE>',
    'set terminals, as 1TK=25 or "1V=sine(0,100,10m)"; may be repeated',
  )
    .argParser((text, earlier: string[]) => [...earlier, text])
    .default([], 'unwired terminals read zero');
}

/** Builds from one more text each time, so that a refusal names the text that caused it. */
function built<Result>(texts: readonly string[], build: (texts: readonly string[]) => Result): Result {
  let result = build([]);
  for (const [index, text] of texts.entries()) {
    try {
      result = build(texts.slice(0, index + 1));
    } catch (error) {
      if (!(error instanceof SignalError)) throw error;
      throw new CommandFailure(`--signal ${text}: ${error.message}`, EXIT_USAGE);
    }
  }
  return result;
}

/** The signals for terminals. A series counts its durations from `start`. */
export function signalsOf(texts: readonly string[], target: Target, start?: number): Signal[] {
  return built(texts, (some) => {
    const signals = some.map((text) => parseSignal(text, target, start));
    // Wiring is what finds two signals on the same terminals.
    inputsFrom(signals, { unwired: 'zero', target });
    return signals;
  });
}

/** The same, with those for SDI-12 registers made into scripted sensors. */
export function wiringOf(
  texts: readonly string[],
  target: Target,
  start?: number,
): { signals: Signal[]; sensors: ScriptedSensors } {
  return {
    signals: signalsOf(
      texts.filter((text) => !isSensorSignal(text)),
      target,
      start,
    ),
    sensors: built(texts.filter(isSensorSignal), (some) => sensorsFrom(some, target, start)),
  };
}
