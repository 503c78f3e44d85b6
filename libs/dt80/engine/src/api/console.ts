import type { ChannelLabel, Fault, LoggerRecord, LoggerTime } from '#dt80/formats';
import type {
  CommandName,
  CommandOf,
  ReportScheduleId,
  StoreOptions,
  Target,
  UnloadLimit,
} from '#dt80/language';
import type { ConsoleEffect, ConsoleMemo, ConsoleState, ConsoleView } from '../commands/index.js';
import type { HostTime } from './inputs.js';
import type { Answer, ReadRecordsRequest } from './requests.js';
import type { JobStores, ScheduleView } from './view.js';

/** The commands that act on scanning. All others are the console's. */
// prettier-ignore
export type ScanningCommandName =
  | 'BEGIN' | 'END' | 'H' | 'G' | 'X' | '*' | 'LOGON' | 'LOGOFF' | 'PAUSE' | '?' | 'SATTN' | 'CATTN'
  | 'S' | 'Y' | 'T' | 'RAINFLOW' | 'NAMEDCVS' | 'P' | '/' | '//' | 'DT'
  | 'SETMODBUS' | 'SSDIRECT' | 'ENDSSDIRECT' | 'SDI12SEND';

/** What one schedule of a job logs. */
export interface StoreLayout {
  readonly schedule: ReportScheduleId;
  readonly name: string;
  readonly options: StoreOptions;
  /** Empty where it has no data store. */
  readonly channels: readonly ChannelLabel[];
  readonly logsAlarms: boolean;
  /** The size of its store file. */
  readonly bytes: number;
}

/** What a console command may see and do. */
export interface ConsoleContext {
  readonly target: Target;
  readonly serialNumber: number;
  readonly time: HostTime;
  readonly clock: LoggerTime;
  /** The console's own part of the logger's state. Change it in place. */
  readonly state: ConsoleState;
  readonly job: { readonly name: string; readonly text: string } | null;
  /** By job name. Lower a count to delete the oldest records; delete an entry with its job. */
  readonly stores: Record<string, JobStores>;

  /** Sends text as it is. */
  write(text: string): void;
  /** Sends one line. */
  print(line: string): void;
  /** Sends one line, unless `/m` or an unload has silenced messages. */
  message(line: string): void;
  emit(effect: ConsoleEffect): void;

  parameter(number: number): number;
  setParameter(number: number, value: number): void;
  isOn(letter: string): boolean;
  setSwitch(letter: string, on: boolean): void;
  variable(number: number): number | Fault;
  /** A housekeeping channel such as `VBAT`. */
  measure(name: string): number | Fault;
  schedules(): readonly ScheduleView[];
  /** How many spans and polynomials are defined. */
  scalings(): number;
  layouts(jobText: string): readonly StoreLayout[];
  /** A logged record as free-format text, under the present switches and parameters. */
  freeFormat(jobText: string, record: LoggerRecord): string;
  /** A limit of `U` or `A`: its time, and the length of the last unit that it names. */
  readLimit(limit: UnloadLimit): { readonly time: LoggerTime; readonly span: number };

  /** Runs this text next, as RUNJOB does, and then the rest of the line. Outside a command, queues it. */
  enter(text: string): void;
  clearJob(): void;
  /** Clears the job, scalings, variables, outputs, counters, parameters and switches. */
  reset(): void;
  /** Flashes the Attn LED and shows two lines on the display, until CATTN. */
  warn(lines: readonly [string, string]): void;

  /**
   * Holds this line until the host answers, and then calls `resume` with the memo, which is plain data.
   * Scans and other lines go on. `quiet` silences data, echo, messages and alarm text meanwhile.
   */
  wait(request: ReadRecordsRequest, memo: ConsoleMemo, options?: { readonly quiet: boolean }): void;
  /** If another line is held by `wait`, arranges to run this command again after it, and returns true. */
  queuedBehindUnload(): boolean;
  /** Drops the held command and those queued behind it. Returns whether there was one. */
  abandonUnloads(): boolean;
}

export type ConsoleHandlers = {
  readonly [Name in Exclude<CommandName, ScanningCommandName>]?: (
    command: CommandOf<Name>,
    context: ConsoleContext,
  ) => void;
};

/** The half of the logger that keeps jobs, files and settings. A handler or a job hook refuses with a LoggerError. */
export interface Console {
  readonly handlers: ConsoleHandlers;
  initialState(): ConsoleState;
  /** Sees each line from an untrusted port before its echo. False means that it took the line for itself. */
  admitLine(context: ConsoleContext, line: string): boolean;
  /** Before the current job is cleared. `text` is the whole new job, where it was submitted in one piece. */
  beginJob(context: ConsoleContext, name: string, text: string | undefined): void;
  /** Before the job starts. Its stores are then made, keeping the records of any that exist. */
  endJob(context: ConsoleContext, name: string, text: string): void;
  resume(context: ConsoleContext, memo: ConsoleMemo, answer: Answer): void;
  /** 1-4, 25 and 29. */
  systemVariable(context: ConsoleContext, number: number): number;
  view(context: ConsoleContext): ConsoleView;
}
