import type { LoggerRecord, LoggerTime } from '#dt80/formats';
import { DEFAULT_STORE, REPORT_SCHEDULES, type StoreSection, type Trigger } from '#dt80/language';
import type { StoreLayout } from '../api/console.js';
import type { JobStores, Store } from '../api/view.js';
import { layoutOf } from '../compile/layout.js';
import type { Owner, Program } from '../compile/program.js';
import type { Machine } from '../machine/machine.js';
import { setOf } from '../machine/schedule-sets.js';

const RECORD_BYTES = { head: 10, number: 10, text: 86, alarmHead: 12 };
/** What a store sized by duration assumes of a schedule that has no interval. */
const USUAL_INTERVAL = 1000;

interface PlannedStores extends StoreLayout {
  readonly dataCapacity: number;
  readonly alarmCapacity: number;
}

function capacityOf({ size: { unit, amount } }: StoreSection, recordBytes: number, trigger: Trigger): number {
  const interval = trigger.kind === 'interval' ? trigger.milliseconds : USUAL_INTERVAL;
  const perRecord = { records: 1, bytes: recordBytes, milliseconds: interval }[unit];
  return Math.max(1, Math.floor(amount / perRecord));
}

export function planStores(machine: Machine, program: Program): PlannedStores[] {
  const layout = layoutOf(machine, program);
  return REPORT_SCHEDULES.flatMap((schedule) => {
    const header = program.headers.find(({ id }) => id === schedule);
    const logged = layout.schedules[schedule]?.logged;
    const logsAlarms = program.alarms.some((one) => one.schedule === schedule && one.alarm.number > 0);
    if (!header || !logged || (logged.fields.length === 0 && !logsAlarms)) return [];

    const { name = '', store: options = DEFAULT_STORE, trigger } = header;
    const dataBytes = logged.fields.reduce(
      (sum, { kind }) => sum + RECORD_BYTES[kind === 'text' ? kind : 'number'],
      RECORD_BYTES.head,
    );
    const alarmBytes = RECORD_BYTES.alarmHead + options.alarmWidth;
    const dataCapacity = logged.fields.length > 0 ? capacityOf(options.data, dataBytes, trigger) : 0;
    const alarmCapacity = logsAlarms ? capacityOf(options.alarms, alarmBytes, trigger) : 0;
    const bytes = dataCapacity * dataBytes + alarmCapacity * alarmBytes;
    return [
      { schedule, name, options, channels: logged.labels, logsAlarms, bytes, dataCapacity, alarmCapacity },
    ];
  });
}

function openStore(existing: Store | undefined, capacity: number, { overwrite }: StoreSection): Store {
  return { total: 0, ...existing, count: Math.min(existing?.count ?? 0, capacity), capacity, overwrite };
}

/** A job that is entered again goes on with the records that it has. */
export function openStores(machine: Machine, name: string, program: Program): void {
  const existing = machine.state.stores[name] ?? {};
  const stores: JobStores = {};
  for (const { schedule, options, dataCapacity, alarmCapacity } of planStores(machine, program)) {
    stores[schedule] = {
      ...(dataCapacity > 0 && { data: openStore(existing[schedule]?.data, dataCapacity, options.data) }),
      ...(alarmCapacity > 0 && {
        alarm: openStore(existing[schedule]?.alarm, alarmCapacity, options.alarms),
      }),
    };
  }
  machine.state.stores[name] = stores;
}

const refusesRecords = (store: Store | undefined): boolean =>
  store?.overwrite === false && store.count >= store.capacity;

/** Returns how many records the store then holds, or 0 if this one is not logged. */
export function logRecord(
  { state }: Machine,
  schedule: Owner,
  type: LoggerRecord['type'],
  time: LoggerTime,
): number {
  if (schedule === '*' || !state.job || !(state.logging & setOf(schedule))) return 0;
  const store = state.stores[state.job.name]?.[schedule]?.[type];
  if (!store || refusesRecords(store)) return 0;

  const { first = time, last = time, count } = store;
  if (count < store.capacity) {
    store.first = count === 0 ? time : first;
    store.count++;
  } else {
    store.first = count === 1 ? time : first + Math.round((last - first) / (count - 1));
  }
  store.last = time;
  store.total++;
  return store.count;
}

export function isLoggingSuspended({ state }: Machine): boolean {
  const stores = state.job ? state.stores[state.job.name] : undefined;
  return REPORT_SCHEDULES.some(
    (id) =>
      state.logging & setOf(id) &&
      (refusesRecords(stores?.[id]?.data) || refusesRecords(stores?.[id]?.alarm)),
  );
}
