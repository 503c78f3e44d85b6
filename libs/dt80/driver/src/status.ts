import { parseFixedLine } from '#dt80/formats';
import type { Driver } from './driver.js';
import { readChannels } from './reports.js';

export interface Status {
  /** Letters of schedules. */
  readonly halted: string[];
  readonly logging: string[];
  readonly drives: { drive: 'A' | 'B'; freeKb: number; usedKb: number }[];
  readonly lines: string[];
}

/** Goes by each line's caption, because the order of the lines is not confirmed. */
export function parseStatus(lines: string[]): Status {
  const pair = (caption: RegExp): string[] =>
    lines
      .find((line) => caption.test(line))
      ?.split(caption)[0]
      ?.split(',') ?? [];
  const letters = (text = ''): string[] => text.match(/\b[A-KX]\b/g) ?? [];
  const drive = (name: 'A' | 'B', caption: RegExp): Status['drives'] => {
    const [freeKb = 0, usedKb = 0] = pair(caption).map(Number);
    return freeKb + usedKb > 0 ? [{ drive: name, freeKb, usedKb }] : [];
  };
  return {
    halted: letters(pair(/Scan Schedules Active/i)[1]),
    logging: letters(pair(/Scan Schedules LOGON/i)[0]),
    drives: [...drive('B', /Internal kB/i), ...drive('A', /External kB/i)],
    lines,
  };
}

export async function readStatus(driver: Driver): Promise<Status> {
  const lines = (await driver.query('STATUS')).filter(Boolean);
  return parseStatus(lines.map((line) => parseFixedLine(line)?.body ?? line));
}

export async function readAttention(driver: Driver): Promise<'on' | 'off' | null> {
  const [state] = await readChannels(driver, '1WARN');
  return state === 1 ? 'on' : state === 0 ? 'off' : null;
}
