import type { LoggerTime } from '#dt80/formats';
import type { ScheduleHeader, ScheduleId, WhileCondition } from '#dt80/language';
import type { HostTime } from '../api/inputs.js';
import { parsedLine } from '../compile/parsed-lines.js';
import { DAY, midnightBefore, sinceMidnight } from '../machine/calendar.js';
import { counterInput, nextCount, readCounter, setWrap } from '../machine/counters.js';
import { levelOf, watchEdges } from '../machine/digital.js';
import type { ArmedTrigger, Machine } from '../machine/machine.js';
import { latch, PRIORITY, setOf } from '../machine/schedule-sets.js';
import type { ScheduleSet } from '../machine/state.js';
import { nextCronTime } from './cron.js';

/** A virtual scan takes no time, so "as fast as possible" is given the unit's fastest documented rate. */
const CONTINUOUS_MILLISECONDS = 10;
const EVERY_SECOND = { trigger: { kind: 'interval', milliseconds: 1000 }, triggerText: '1S' } as const;

function changedHeader({ state }: Machine, id: ScheduleId): ScheduleHeader | undefined {
  const text = state.job?.triggers[id];
  const header = text === undefined ? undefined : parsedLine(`R${id}${text}`, state.target).statements[0];
  return header?.kind === 'schedule' ? header : undefined;
}

/** Derives the triggers in force from the job and the changes to it. */
export function armTriggers(machine: Machine): void {
  const { program } = machine;
  machine.triggers = PRIORITY.flatMap((id): ArmedTrigger[] => {
    if (!program?.routines[id]) return [];
    const header = changedHeader(machine, id) ?? program.headers.find((one) => one.id === id);
    const { trigger, triggerText } = header ?? EVERY_SECOND;
    return [{ id, bit: setOf(id), trigger, triggerText, condition: header?.condition }];
  });
}

function nextInterval(machine: Machine, written: number, lastDue: HostTime | undefined): HostTime {
  const { clock, state } = machine;
  const synchronised = machine.isOn('S');
  const interval = written > DAY && synchronised ? written - (written % DAY) : written;
  if (synchronised && interval <= DAY) {
    const elapsed = sinceMidnight(clock);
    return state.time - elapsed + Math.min(DAY, elapsed - (elapsed % interval) + interval);
  }
  const origin = lastDue ?? (synchronised ? midnightBefore(clock) - state.clockOffset : state.time);
  return state.time - ((state.time - origin) % interval) + interval;
}

function nextTime(machine: Machine, { trigger }: ArmedTrigger, lastDue?: HostTime): HostTime | null {
  if (trigger.kind === 'interval') return nextInterval(machine, trigger.milliseconds, lastDue);
  if (trigger.kind === 'continuous') return machine.state.time + CONTINUOUS_MILLISECONDS;
  const clock = trigger.kind === 'cron' ? nextCronTime(trigger, machine.clock) : null;
  return clock === null ? null : clock - machine.state.clockOffset;
}

/** Works out afresh when these schedules are due. */
export function reschedule(machine: Machine, schedules: ScheduleSet): void {
  const { job, halted } = machine.state;
  if (!job) return;
  for (const armed of machine.triggers) {
    if (armed.bit & schedules) job.due[armed.id] = armed.bit & halted ? null : nextTime(machine, armed);
  }
}

/** Brings new triggers into force. An input's present level is no edge. */
export function activate(machine: Machine, schedules: ScheduleSet): void {
  armTriggers(machine);
  for (const { trigger, bit } of machine.triggers) {
    if (trigger.kind === 'counter' && bit & schedules)
      setWrap(machine, counterInput(trigger.type, trigger.number), trigger.count);
  }
  machine.state.levels = {};
  watchEdges(machine);
  reschedule(machine, schedules);
}

export function setClock(machine: Machine, clock: LoggerTime): void {
  const { state } = machine;
  if (clock === machine.clock) return;
  state.clockOffset = clock - state.time;
  for (const timer of Object.values(state.timers)) delete timer.preset;
  for (const { trigger, bit } of machine.triggers) {
    if (trigger.kind === 'cron' || machine.isOn('S')) reschedule(machine, bit);
  }
}

/** Latches every trigger that has come by the present time. */
export function watchTriggers(machine: Machine): void {
  const { job, time } = machine.state;
  if (!job) return;
  for (const armed of machine.triggers) {
    const { id, bit, trigger } = armed;
    const due = job.due[id] ?? Infinity;
    if (due <= time) {
      latch(machine, bit);
      job.due[id] = nextTime(machine, armed, due);
    } else if (trigger.kind === 'counter') {
      readCounter(machine, counterInput(trigger.type, trigger.number));
    }
  }
  watchEdges(machine);
}

export function nextTriggerTime(machine: Machine): HostTime {
  const { inputs, state } = machine;
  let next = Infinity;
  for (const { id, trigger } of machine.triggers) {
    next = Math.min(next, state.job?.due[id] ?? Infinity);
    if (trigger.kind === 'counter')
      next = Math.min(next, nextCount(machine, counterInput(trigger.type, trigger.number)));
    if (trigger.kind !== 'edge') continue;
    for (let channel = trigger.first; channel <= trigger.last; channel++) {
      next = Math.min(next, inputs.nextChange(`${channel}D`, state.time));
    }
  }
  return next;
}

/** An input with no value enables nothing. */
export function isEnabled(machine: Machine, condition: WhileCondition | undefined): boolean {
  if (!condition) return true;
  for (let number = condition.first; number <= condition.last; number++) {
    const value = condition.source === 'cv' ? machine.variable(number) : levelOf(machine, number);
    if (typeof value === 'number' && (value === 0) === condition.inverted) return true;
  }
  return false;
}
