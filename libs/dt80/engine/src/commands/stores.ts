import type { ChannelLabel, LoggerRecord, LoggerTime } from '#dt80/formats';
import { REPORT_SCHEDULES, type ReportScheduleId } from '#dt80/language';
import type { ConsoleContext } from '../api/console.js';
import type { Store } from '../api/view.js';

export type RecordType = LoggerRecord['type'];
export const RECORD_TYPES: readonly RecordType[] = ['data', 'alarm'];

export interface StoreName {
  readonly job: string;
  readonly schedule: ReportScheduleId;
  readonly type: RecordType;
}

/** In the order of an unload: each schedule's data, then its alarms. */
export function storesOf(context: ConsoleContext, job: string): (StoreName & { readonly store: Store })[] {
  return REPORT_SCHEDULES.flatMap((schedule) =>
    RECORD_TYPES.flatMap((type) => {
      const store = context.stores[job]?.[schedule]?.[type];
      return store ? [{ job, schedule, type, store }] : [];
    }),
  );
}

export function channelsOf(
  context: ConsoleContext,
  job: string,
  schedule: ReportScheduleId,
): readonly ChannelLabel[] {
  const layouts = context.layouts(context.state.jobs?.[job]?.text ?? '');
  return layouts.find((layout) => layout.schedule === schedule)?.channels ?? [];
}

/** Deletes the older records. `first` is the time of the oldest that stays, where it is known. */
export function keepNewest(store: Store, count: number, first?: LoggerTime): void {
  if (count >= store.count) return;
  store.count = count;
  if (count > 0) store.first = first ?? store.last;
  else {
    delete store.first;
    delete store.last;
  }
}
