import type { ScheduleView } from '../api/view.js';
import type { Machine } from '../machine/machine.js';

export function scheduleViews({ program, state, triggers }: Machine): ScheduleView[] {
  const stores = state.job ? state.stores[state.job.name] : undefined;
  return triggers.map(({ id, bit, triggerText }) => ({
    id,
    name: program?.headers.find((header) => header.id === id)?.name ?? '',
    trigger: triggerText,
    halted: (state.halted & bit) !== 0,
    logging: id !== 'S' && (state.logging & bit) !== 0,
    alarms: program?.alarms.filter(({ schedule }) => schedule === id).length ?? 0,
    stores: structuredClone((id === 'S' ? undefined : stores?.[id]) ?? {}),
  }));
}
