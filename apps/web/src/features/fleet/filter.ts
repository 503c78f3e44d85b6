import { type FleetFilter, fleetFilter } from '#contracts/boards-shortcuts';
import { useSearchState } from '../../shell/index.js';

export interface FilterProps {
  filter: FleetFilter;
  change: (changes: Partial<Record<keyof FleetFilter, string>>) => void;
}

export const NO_FILTER = { search: '', tag: '', siteId: '', kind: '', state: '', sort: '' };

/** The filter lives in the address. One that has been mangled there counts as none. */
export function useFleetFilter(): FilterProps {
  const [search, change] = useSearchState();
  return { filter: fleetFilter.safeParse(search).data ?? {}, change };
}
