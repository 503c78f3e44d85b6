import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import {
  decodeProgram,
  DEFAULT_TARGET,
  type Diagnostic,
  type Firmware,
  LIMITS,
  type Model,
  MODEL_NAMES,
  type Target,
} from '#dt80/language';
import { CommandFailure, EXIT_USAGE } from './exit.js';

/** UTF-8 takes up to three bytes for each character that the parser counts. */
const LARGEST_FILE = LIMITS.programCharacters * 3;
const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'this is a folder, not a program file',
  EACCES: 'there is no permission to read this file',
};

export interface TargetOptions {
  readonly firmware: string;
  readonly model: string;
}

export class UnreadableProgram extends CommandFailure {
  constructor(
    path: string,
    readonly reason: string,
  ) {
    super(`${path}: ${reason}`);
  }
}

/** Adds `--firmware` and `--model`. */
export function withTargetOptions(command: Command): Command {
  const { firmware, model } = DEFAULT_TARGET;
  return command
    .addOption(
      new Option('--firmware <version>', 'firmware generation').choices(['7', '9']).default(String(firmware)),
    )
    .option('--model <model>', MODEL_NAMES.join(', '), model);
}

export function targetFrom({ firmware, model }: TargetOptions): Target {
  const name = model.toUpperCase() as Model;
  if (!MODEL_NAMES.includes(name)) {
    throw new CommandFailure(`--model must be one of ${MODEL_NAMES.join(', ')}, not ${model}`, EXIT_USAGE);
  }
  return { firmware: Number(firmware) as Firmware, model: name };
}

/** Reads no further than the limit, so a huge file is refused at once. */
export async function readProgramFile(path: string): Promise<string> {
  const bytes = await buffer(createReadStream(path, { end: LARGEST_FILE })).catch((error: unknown) => {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UnreadableProgram(path, FILE_FAULTS[code] ?? message);
  });
  if (bytes.length > LARGEST_FILE) {
    throw new UnreadableProgram(path, `a program is limited to ${LIMITS.programCharacters} characters`);
  }
  const text = decodeProgram(bytes);
  if (text === undefined) {
    throw new UnreadableProgram(path, 'this is not a text file: save the program as plain text, in UTF-8');
  }
  return text;
}

/** `FILE:LINE:COLUMN: error: text`, on one line whatever the program held. */
export function formatFinding(
  path: string,
  finding: Pick<Diagnostic, 'line' | 'column' | 'severity' | 'message'>,
): string {
  const { line, column, severity, message } = finding;
  return `${path}:${line}:${column}: ${severity}: ${message.replace(/\p{Cc}/gu, '?')}\n`;
}
