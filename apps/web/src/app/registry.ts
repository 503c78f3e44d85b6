import type { Device } from '#contracts/devices';
import { allows, useIdentity } from '../shell/api/session.js';
import type { Feature, Page } from '../shell/feature.js';

type Slot = Exclude<keyof Feature, 'pages' | 'publicPages'>;
type EntryOf<S extends Slot> = NonNullable<Feature[S]>[number];

const features = Object.values(
  import.meta.glob<Feature>('../features/*/feature.{ts,tsx}', { eager: true, import: 'default' }),
);

export function registeredPages(slot: 'pages' | 'publicPages'): Page[] {
  return features.flatMap((feature) => feature[slot] ?? []);
}

/** What the features put in one slot, in order, for this user and this device. */
export function useRegistered<S extends Slot>(slot: S, device?: Device): EntryOf<S>[] {
  const identity = useIdentity();
  const entries: EntryOf<Slot>[] = features.flatMap((feature): EntryOf<Slot>[] => feature[slot] ?? []);
  return entries
    .filter((entry) => allows(identity, entry.access))
    .filter((entry) => !device || !('when' in entry) || entry.when?.(device) !== false)
    .sort((a, b) => a.order - b.order);
}
