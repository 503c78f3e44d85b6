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
  /** It may read a sensor at once, so a sensor's error may be its own. */
  readonly measures: boolean;
  /** It may turn the echo off, or on. */
  readonly setsSwitches: boolean;
}

export function readScript(text: string): Script {
  const lines = splitLines(text.replace(/^\uFEFF/, '').trimEnd()).map((line) => line.text);
  const statements = lines.flatMap((line) => parseLine(line).statements);
  const commands = statements.filter((statement) => statement.kind === 'command');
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
  const holdsJob = count(({ name }) => name === 'BEGIN') > 0;
  return {
    lines: sendable,
    switchLines: count((command) => command.name === 'STATUS' && (command.line ?? 9) === 9),
    background: count(({ name }) => BACKGROUND.includes(name)),
    holdsJob,
    measures: !holdsJob && statements.some((one) => one.kind !== 'command' || one.name === 'SDI12SEND'),
    setsSwitches: count(({ name }) => ['/', '//', 'RUNJOB', 'RESET', 'INIT', 'PROFILE'].includes(name)) > 0,
  };
}
