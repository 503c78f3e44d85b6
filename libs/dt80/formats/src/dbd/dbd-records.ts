import {
  formatLoggerTime,
  type LoggerRecord,
  type ChannelLabel,
  READING_ERROR,
  type Reading,
} from '../records.js';
import { decodeText } from '../text/decoding.js';
import { caretNotation, shortestFloat32 } from '../values.js';
import {
  DBD_EPOCH,
  FAULTS_BY_STATE,
  PREFIX_SIZE,
  RECORD_HEAD,
  SAMPLE_OFFSET_SIZE,
  STATES,
  TYPES,
} from './layout.js';

const LATEST_TIME = Date.UTC(2200, 0, 1);

export const viewOf = (bytes: Uint8Array): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Text padded with NULs. */
export function textAt(bytes: Uint8Array, offset: number, size: number): string {
  const field = bytes.subarray(offset, offset + size);
  const end = field.indexOf(0);
  return decodeText(end < 0 ? field : field.subarray(0, end));
}

const microsecondsAt = (view: DataView, offset: number): number =>
  view.getUint32(offset) * 2 ** 32 + view.getUint32(offset + 4);
const timeAt = (view: DataView, offset: number): number =>
  DBD_EPOCH + Math.floor(microsecondsAt(view, offset) / 1000);

function valueAt(bytes: Uint8Array, view: DataView, type: number, offset: number, size: number): Reading {
  if (type === TYPES.text) return caretNotation(textAt(bytes, offset, size));
  if (type === TYPES.integer && size >= 4) return view.getInt32(offset);
  if (type === TYPES.interval && size >= 8) return microsecondsAt(view, offset) / 1e6;
  if (type === TYPES.instant && size >= 8 && timeAt(view, offset) < LATEST_TIME)
    return formatLoggerTime(timeAt(view, offset));
  const float = type === TYPES.float && size >= 4 ? view.getFloat32(offset) : NaN;
  return Number.isFinite(float) ? shortestFloat32(float) : READING_ERROR;
}

function valuesOf(bytes: Uint8Array, view: DataView, count: number, skipped: number): Reading[] | null {
  const values: Reading[] = [];
  for (let offset = RECORD_HEAD; values.length < count;) {
    const size = bytes[offset] ?? 0;
    if (size < skipped || offset + PREFIX_SIZE + size > bytes.length) return null;
    const kind = view.getUint8(offset + 1);
    const state = kind & 15;
    const start = offset + PREFIX_SIZE + skipped;
    values.push(
      state === STATES.valid
        ? valueAt(bytes, view, kind >> 4, start, size - skipped)
        : (FAULTS_BY_STATE.get(state) ?? READING_ERROR),
    );
    offset += PREFIX_SIZE + size;
  }
  return values;
}

/** `discontinuity` marks a halt and is no measurement. */
export function decodeRecord(
  bytes: Uint8Array,
  schedule: string | null,
  channels: readonly ChannelLabel[],
): LoggerRecord | 'discontinuity' | 'damaged' {
  const view = viewOf(bytes);
  const type = view.getUint8(1) >> 4;
  const time = timeAt(view, PREFIX_SIZE);
  if ((view.getUint8(1) & 15) === STATES.discontinuity) return 'discontinuity';
  if (time >= LATEST_TIME) return 'damaged';
  if (type === TYPES.alarm && bytes.length >= RECORD_HEAD + 2) {
    const text = caretNotation(textAt(bytes, RECORD_HEAD + 2, bytes.length));
    return {
      type: 'alarm',
      time,
      schedule,
      number: view.getUint8(RECORD_HEAD),
      state: view.getUint8(RECORD_HEAD + 1),
      text,
    };
  }
  if (type !== TYPES.data && type !== TYPES.compactData) return 'damaged';
  const values = valuesOf(bytes, view, channels.length, type === TYPES.data ? SAMPLE_OFFSET_SIZE : 0);
  return values?.length ? { type: 'data', time, schedule, channels, values } : 'damaged';
}
