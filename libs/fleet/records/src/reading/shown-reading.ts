import type { ShownReading } from '#contracts/records-channels';
import type { Reading } from '#dt80/formats';

export function shownReading(reading: Reading): ShownReading {
  return typeof reading === 'object'
    ? { value: null, quality: reading.quality }
    : { value: reading, quality: 'ok' };
}
