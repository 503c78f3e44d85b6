import { NOT_YET_SET, type Reading } from '#dt80/formats';
import type { Alarm, ReportOptions, ReportScheduleId, ScheduleHeader, ScheduleId } from '#dt80/language';
import type { Machine } from '../machine/machine.js';
import type { Memory, Scan } from '../machine/state.js';
import type { ValueKind } from '../text/readings.js';
import type { Layout } from './layout.js';

export type Owner = ReportScheduleId | '*';

/** One move of a scan. False suspends the scan, which later enters the same step again. */
export type Step = (machine: Machine, scan: Scan) => boolean;

export interface Description {
  readonly kind: ValueKind;
  readonly units: string;
}

/** Units follow P36, spans and references, so they are worked out when they are needed. */
export type Describe = (machine: Machine, referenced: (name: string) => Description) => Description;

/** One option set of one channel. */
export interface Report {
  readonly slot: number;
  /** Where its channel keeps its memory. */
  readonly channelSlot: number;
  readonly schedule: Owner;
  /** With `type`, the standard name: `1+` and `TK`. */
  readonly number: string;
  readonly type: string;
  readonly options: ReportOptions;
  /** An alarm's test and actions are neither returned nor logged. */
  readonly role: 'channel' | 'test' | 'action';
  readonly describe: Describe;
}

export interface CompiledAlarm {
  readonly alarm: Alarm;
  readonly schedule: Owner;
  readonly slot: number;
  readonly tested?: Report;
}

/** A job or a list of immediate channels, as closures. It holds no state, so loggers share it. */
export class Program {
  readonly headers: ScheduleHeader[] = [];
  readonly routines: Partial<Record<ScheduleId | '*', Step[]>> = {};
  /** What defining its channels does, such as giving a counter its wrap value. */
  readonly setup: ((machine: Machine) => void)[] = [];
  readonly reports: Report[] = [];
  readonly alarms: CompiledAlarm[] = [];
  readonly layouts = new Map<string, Layout>();
  private readonly names = new Map<string, Report>();
  private memories = 0;

  routine(schedule: ScheduleId | '*'): Step[] {
    return (this.routines[schedule] ??= []);
  }

  newMemory(): number {
    return this.memories++;
  }

  addReport(details: Omit<Report, 'slot'>): Report {
    const report = { ...details, slot: this.reports.length };
    this.reports.push(report);
    const name = shownName(report).toUpperCase();
    if (!this.names.has(name)) this.names.set(name, report);
    return report;
  }

  /** `name` is in upper case. */
  named(name: string): Report | undefined {
    return this.names.get(name);
  }

  /** Immediate channels look among themselves first, and then in the current job. */
  reference(written: string): (machine: Machine) => Reading {
    const name = written.toUpperCase();
    return ({ frame, program, state }) => {
      const own = this.named(name);
      if (own) return frame.values[own.slot] ?? NOT_YET_SET;
      return state.job?.values[program?.named(name)?.slot ?? -1] ?? NOT_YET_SET;
    };
  }
}

export function standardName({ number, type }: Report): string {
  return number + type;
}

export function shownName(report: Report): string {
  return report.options.name || standardName(report);
}

export function memoryAt({ frame }: Machine, slot: number): Memory {
  return (frame.memory[slot] ??= {});
}
