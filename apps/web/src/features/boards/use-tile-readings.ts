import { readTiles, type Tile, type TileReading } from '#contracts/boards';
import { recordsStored } from '#contracts/records-channels';
import { refreshSoon, useApi, useLive } from '../../shell/index.js';

/** Live values for tiles, in their order. While edited tiles are being read there are none, rather than another tile's. */
export function useTileReadings(tiles: Tile[]): { readings?: TileReading[]; error: Error | null } {
  const query = useApi(readTiles, { body: { tiles } }, { keepPrevious: true, alsoOn: ['channels'] });
  const readAgain = (): void => refreshSoon(readTiles.topic);
  useLive(recordsStored, query.data?.deviceIds ?? [], readAgain, readAgain);
  return { readings: query.isPlaceholderData ? undefined : query.data?.readings, error: query.error };
}
