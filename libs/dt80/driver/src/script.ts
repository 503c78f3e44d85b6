import { type Command, parseLine, splitLines } from '#dt80/language';
import { DriverError } from './errors.js';

const BACKGROUND: readonly Command['name'][] = ['U', 'A', 'COPYD', 'COPYDATA', 'MOVEDATA', 'ARCHIVE'];

/** A user's text, and what the driver must know to find the end of its reply. */
export interface Script {
  readonly lines: readonly string[];
  /** How many times it prints the switch line itself. */
  readonly switchLines: number;
  /** How many of its commands go on after the next prompt. */
  readonly background: number;
  readonly holdsJob: boolean;
  /** It may turn the echo off, or on. */
  readonly setsSwitches: boolean;
}

export function readScript(text: string): Script {
  const lines = splitLines(text.replace(/^\uFEFF/, '').trimEnd()).map((line) => line.text);
  const commands = lines
    .flatMap((line) => parseLine(line).statements)
    .filter((statement) => statement.kind === 'command');
  const count = (test: (command: Command) => boolean): number => commands.filter(test).length;
  if (
    commands.findLast(({ name }) => name === 'BEGIN' || name === 'END')?.name === 'BEGIN' &&
    !/\bEND\s*$/i.test(text)
  ) {
    throw new DriverError(
      'unsendable',
      'The job has no END. Send a whole job at once, so that the unit is never left without one',
    );
  }
  // Comments may hold anything, and reach the unit as Latin-1 like the rest.
  const sendable = lines.map((line) => line.replace(/[^\t -\xff]/gu, '?'));
  const spoiled = sendable.findIndex((line, index) => line.split("'")[0] !== lines[index]?.split("'")[0]);
  if (spoiled >= 0)
    throw new DriverError('unsendable', `Line ${spoiled + 1} has a character that a logger cannot take`);
  return {
    lines: sendable,
    switchLines: count((command) => command.name === 'STATUS' && (command.line ?? 9) === 9),
    background: count(({ name }) => BACKGROUND.includes(name)),
    holdsJob: count(({ name }) => name === 'BEGIN') > 0,
    setsSwitches: count(({ name }) => ['/', '//', 'RUNJOB', 'RESET', 'INIT', 'PROFILE'].includes(name)) > 0,
  };
}
