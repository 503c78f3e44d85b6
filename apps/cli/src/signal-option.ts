import { Option } from 'commander';
import { inputsFrom, parseSignal, type Signal, SignalError } from '#dt80/engine';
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

/** A series counts its durations from `start`. */
export function signalsOf(texts: readonly string[], target: Target, start?: number): Signal[] {
  const signals: Signal[] = [];
  for (const text of texts) {
    try {
      signals.push(parseSignal(text, target, start));
      // Wiring is what finds two signals on the same terminals.
      inputsFrom(signals, { unwired: 'zero', target });
    } catch (error) {
      if (!(error instanceof SignalError)) throw error;
      throw new CommandFailure(`--signal ${text}: ${error.message}`, EXIT_USAGE);
    }
  }
  return signals;
}
