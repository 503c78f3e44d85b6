import type { LoggerTime, Reading } from '#dt80/formats';
import type { ReportScheduleId, ScheduleId, Target } from '#dt80/language';
import type { ConsoleView } from '../commands/index.js';

export interface Store {
  count: number;
  /** Records ever logged to it. Deleting and overwriting do not lower it. */
  total: number;
  capacity: number;
  overwrite: boolean;
  /** Absent while empty. Once records are being overwritten, it assumes that they are evenly spaced. */
  first?: LoggerTime;
  last?: LoggerTime;
}

/** A schedule has a data store if it has a channel to log, and an alarm store if it has a numbered alarm. */
export interface ScheduleStores {
  data?: Store;
  alarm?: Store;
}

export type JobStores = Partial<Record<ReportScheduleId, ScheduleStores>>;

export interface ScheduleView {
  readonly id: ScheduleId;
  readonly name: string;
  /** As written, with its while-condition: `5S:2W`. Empty for a continuous schedule. */
  readonly trigger: string;
  readonly halted: boolean;
  readonly logging: boolean;
  readonly alarms: number;
  readonly stores: Readonly<ScheduleStores>;
}

export interface ChannelView {
  readonly schedule: ReportScheduleId;
  readonly name: string;
  /** The standard name: `1TK`. */
  readonly input: string;
  readonly units: string;
  readonly value: Reading;
  /** Of its schedule's last scan; null before the first. */
  readonly time: LoggerTime | null;
  readonly logged: boolean;
  readonly working: boolean;
  /** Present where the channel is the one that an alarm tests. */
  readonly alarm?: { readonly number: number; readonly relation: string; readonly active: boolean };
}

export interface LoggerView {
  readonly target: Target;
  readonly serialNumber: number;
  readonly clock: LoggerTime;
  readonly job: { readonly name: string; readonly text: string } | null;
  /** The name of the job between BEGIN and END. */
  readonly entering: string | null;
  readonly schedules: readonly ScheduleView[];
  readonly channels: readonly ChannelView[];
  /** By number; those left out are 0. */
  readonly variables: Readonly<Record<number, Reading>>;
  /** By standard name: `1DSO`, `1RELAY`, `1WARN` and the supplies. */
  readonly outputs: Readonly<Record<string, number>>;
  readonly attention: 'off' | 'on' | 'flashing';
  /** The two lines of each screen, in scrolling order. Empty on a model with no display. */
  readonly display: readonly (readonly [string, string])[];
  /** The profile, files, event log and the like. */
  readonly console: ConsoleView;
}
