import { expect } from 'vitest';
import { DEFAULT_TARGET, parseLine, parseProgram, type Target } from '#dt80/language';

export const FIRMWARE_7: Target = { firmware: 7, model: 'DT80' };
export const DT81: Target = { firmware: 9, model: 'DT81' };

export function statements(text: string, target = DEFAULT_TARGET): any[] {
  const line = parseLine(text, target);
  expect(line.error?.message).toBeUndefined();
  return [...line.statements];
}

export function statement(text: string, target = DEFAULT_TARGET): any {
  const all = statements(text, target);
  expect(all).toHaveLength(1);
  return all[0];
}

/** `COLUMN: message` */
export function refusal(text: string, target = DEFAULT_TARGET): string {
  const { error } = parseLine(text, target);
  return error ? `${error.column}: ${error.message}` : 'accepted';
}

/** `LINE:COLUMN code` for each finding. */
export function findings(text: string, target = DEFAULT_TARGET): string[] {
  return parseProgram(text, target).diagnostics.map(({ line, column, code }) => `${line}:${column} ${code}`);
}
