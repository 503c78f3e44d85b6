import { listChannels, recordsStored } from '#contracts/records-channels';
import { refreshSoon } from './cache.js';
import { useLive } from './live.js';

/** Keeps every query of the channels topic up with these devices' new records. */
export function useLiveValues(deviceIds: string | readonly string[]): void {
  useLive(
    recordsStored,
    deviceIds,
    ({ deviceId }) => refreshSoon(listChannels.topic, deviceId),
    () => refreshSoon(listChannels.topic),
  );
}
