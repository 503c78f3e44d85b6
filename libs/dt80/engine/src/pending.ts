import type { LoggerTime } from '#dt80/formats';
import type { Target } from '#dt80/language';
import type { ConsoleContext } from './api/console.js';
import type { Effect } from './api/effects.js';
import type { HostTime, InputSource } from './api/inputs.js';
import type { Answer, ModbusTable, PendingRequest, ReadRecordsRequest, Request } from './api/requests.js';
import type { LoggerView } from './api/view.js';
import type { ScriptedSensors } from './instruments/scripts.js';
import type { Signal, SignalValue } from './signals/signal.js';

export interface LoggerState {
  readonly version: 1;
}

export interface LoggerOptions {
  readonly time: HostTime;
  /** What the logger's clock shows at `time`; the same unless given. */
  readonly clock?: LoggerTime;
  readonly target?: Target;
  readonly serialNumber?: number;
}

export interface Submission {
  /** Comes back on the output, problems and `done` of this text. */
  readonly tag?: string;
  /** The sender is known to the host, so the password does not apply. */
  readonly trusted?: boolean;
}

export interface AdvanceOptions {
  /** Roughly, channel evaluations. Unlimited unless given. */
  readonly budget?: number;
  /** Nobody is listening, so unsolicited output need not be written. */
  readonly muted?: boolean;
}

export interface Progress {
  readonly effects: readonly Effect[];
  /** How far it got. */
  readonly time: HostTime;
  /** After `request`, answer and advance again. After `budget`, advance again. */
  readonly stop: 'reached' | 'budget' | 'request';
  readonly work: number;
}

export declare class Logger {
  static create(options: LoggerOptions, inputs?: InputSource): Logger;
  /** Takes the state for its own. */
  static restore(state: LoggerState | string, inputs?: InputSource): Logger;
  /** May be replaced between calls. With none, every terminal is not yet set. */
  inputs: InputSource;
  readonly time: HostTime;
  readonly clock: LoggerTime;
  /** Those that still await an answer. */
  readonly requests: readonly PendingRequest[];
  /** For the console's own functions: files, keys and resets. */
  readonly console: ConsoleContext;
  /** The state as JSON text. */
  save(): string;
  snapshot(): LoggerState;
  /** Queues one line or many. `advance` carries them out. */
  submit(text: string, submission?: Submission): void;
  /** Bytes from a serial instrument, one character each. */
  receive(port: number, text: string): void;
  /** `at` is when an instrument answered: the scan that asked is busy until then. */
  answer(id: number, answer: Answer, at?: HostTime): void;
  /** Does all that is due up to and including `to`. Time stands still while a scan awaits an answer. */
  advance(to: HostTime, options?: AdvanceOptions): Progress;
  /** Jumps to `to` with no scans on the way. */
  skip(to: HostTime): void;
  /** When `advance` next has work; null if only a line, an answer or a new input can give it any. */
  nextDue(): HostTime | null;
  setClock(clock: LoggerTime): void;
  view(): LoggerView;
  /** The Modbus server's map. Addresses count from 0. Undefined if one is outside the map. */
  readRegisters(table: ModbusTable, address: number, count: number): number[] | undefined;
  /** False, with nothing written, if an address cannot be written. */
  writeRegisters(table: 'coil' | 'holding', address: number, values: readonly number[]): boolean;
}

/** `1TK=25`, `1V=sine(0,100,10m)`. Throws a SignalError. */
export declare function parseSignal(text: string, target?: Target): Signal;
export declare function parseSignalValue(text: string): SignalValue;
/** Throws a SignalError. */
export declare function inputsFrom(
  signals: readonly Signal[],
  options: { readonly unwired: 'zero' | 'not-yet-set'; readonly target?: Target },
): InputSource;

export interface JobInputs {
  /** One for each quantity on each set of terminals, named by the first channel that reads it. */
  readonly terminals: readonly { readonly channel: string; readonly name: string; readonly units: string }[];
  readonly serialPorts: readonly number[];
  readonly sdi12: readonly {
    readonly channel: number;
    readonly address: string;
    readonly register: number;
  }[];
  readonly modbusHosts: readonly string[];
}
export declare function inputsOfJob(text: string, target?: Target): JobInputs;

/** Undefined where no scripted sensor is on the request's port. */
export declare function answerFromScripts(
  sensors: ScriptedSensors,
  request: Request,
  time: HostTime,
): Answer | undefined;

export declare class MemoryStore {
  /** Keeps the record of a logged data or alarm effect, and ignores any other effect. */
  keep(effect: Effect): void;
  read(request: ReadRecordsRequest): Extract<Answer, { kind: 'read-records' }>;
}

export interface SimulationOptions extends LoggerOptions {
  readonly signals?: readonly Signal[];
  /** `zero` unless given. */
  readonly unwired?: 'zero' | 'not-yet-set';
  readonly sensors?: ScriptedSensors;
}

/** A logger with its records in memory and its requests answered at once. */
export declare class Simulation {
  constructor(options: SimulationOptions);
  readonly logger: Logger;
  readonly store: MemoryStore;
  /** Runs up to `to`, a batch of effects at a time. */
  run(to: HostTime, options?: AdvanceOptions): Generator<readonly Effect[]>;
}

export interface Rehearsal {
  /** Without echo or prompts. */
  readonly output: string;
  readonly effects: readonly Effect[];
  /** Short of the end if the budget ran out. */
  readonly time: HostTime;
  readonly view: LoggerView;
}

/** Enters a program into a fresh logger and runs it for `duration` milliseconds. */
export declare function rehearse(
  program: string,
  options: SimulationOptions & { readonly duration: number; readonly budget?: number },
): Rehearsal;
