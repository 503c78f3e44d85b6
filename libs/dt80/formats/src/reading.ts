import type { ChannelLabel, LoggerRecord } from './records.js';

export const LONGEST_LINE = 1024 * 1024;
export const MOST_COLUMNS = 4096;

export type FileFormat = 'csv' | 'fixed' | 'free' | 'dbd';
export type DateOrder = 'day-first' | 'month-first';

export interface ReadOptions {
  /** Settles dates such as 01/02/2026 where the file itself does not. */
  readonly dateOrder?: DateOrder;
  /** For text that is not Unicode, as `TextDecoder` names it. The default is Windows-1252. */
  readonly codePage?: string;
  /** The file may still be being written, so a last row with no line end is left for the next reading. */
  readonly growing?: boolean;
  /** No person brought it. If it has a logger's own header, a last row with no line end is then surely cut off. */
  readonly collected?: boolean;
  /** Fixed-format records carry no names. Without an answer their channels are called `A#1`, `A#2` and so on. */
  readonly channelsOf?: (job: string, schedule: string) => readonly ChannelLabel[] | undefined;
}

export interface LineProblem {
  /** From 1. In a DBD file, the number of the record. */
  readonly line: number;
  readonly cause: string;
  /** False for a warning about a record that was kept. */
  readonly rejected: boolean;
}

/** Where readers put what they find. */
export interface Findings {
  readonly records: LoggerRecord[];
  readonly problems: LineProblem[];
}

export interface ReadBatch extends Findings {
  readonly format: FileFormat;
}

export type UnreadableCode =
  'empty' | 'unknown-format' | 'no-readable-rows' | 'ambiguous-dates' | 'over-limit' | 'damaged';

export class UnreadableFile extends Error {
  constructor(
    readonly code: UnreadableCode,
    message: string,
  ) {
    super(message);
  }
}

export interface Line {
  readonly text: string;
  readonly number: number;
  /** False for a last line with no line end. */
  readonly ended: boolean;
}

/** Reads one text format, a line at a time. */
export interface LineReader {
  push(line: Line, findings: Findings): void;
  end(findings: Findings): void;
}

export function reject(findings: Findings, line: number, cause: string): void {
  findings.problems.push({ line, cause, rejected: true });
}

/** A piece of the input, short enough to quote in a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
