import type { AlarmRecord, ChannelLabel, DataRecord, LoggerTime, Reading } from '../records.js';
import { joinBytes } from '../text/decoding.js';
import { viewOf } from './dbd-records.js';
import {
  CHANNEL_ENTRY,
  DBD_EPOCH,
  FAULTS_BY_STATE,
  PREFIX_SIZE,
  RECORD_HEAD,
  RING_HEADER,
  SAMPLE_OFFSET_SIZE,
  SECTION_HEAD,
  STATES,
  STORE_HEADER,
  TYPES,
} from './layout.js';

const TEXT_SIZE = 80;
const NUMBER_SIZE = 4;
const LEAST_ALARM_TEXT = 60;
/** A record's length is one byte. */
const MOST_ALARM_TEXT = 255 - RECORD_HEAD;

export interface DbdStore {
  readonly job: string;
  readonly serialNumber: string;
  readonly schedule: string;
  readonly channels: readonly ChannelLabel[];
  /** Oldest first. */
  readonly data: readonly DataRecord[];
  /** Undefined for a schedule with no alarm store. */
  readonly alarms?: readonly AlarmRecord[];
}

function putText(bytes: Uint8Array, [offset, size]: readonly [number, number], text: string): void {
  bytes.set(
    Array.from(text.slice(0, size), (character) => Math.min(character.charCodeAt(0), 255)),
    offset,
  );
}

function section(tag: string, content: Uint8Array): Uint8Array {
  const head = new Uint8Array(SECTION_HEAD);
  const padding = new Uint8Array((4 - (content.length % 4)) % 4);
  putText(head, [0, 4], tag);
  viewOf(head).setUint32(4, content.length + padding.length);
  return joinBytes([head, content, padding]);
}

function ringHeader(size: number, recordSize: number, records: number): Uint8Array {
  const header = new Uint8Array(size);
  const view = viewOf(header);
  view.setUint32(RING_HEADER.recordSize, recordSize);
  view.setInt32(RING_HEADER.oldest, records > 0 ? 0 : -1);
  view.setInt32(RING_HEADER.newest, records - 1);
  return header;
}

function putHead(record: Uint8Array, length: number, type: number, time: LoggerTime): void {
  record.set([length, (type << 4) | STATES.valid]);
  viewOf(record).setBigUint64(PREFIX_SIZE, BigInt(Math.round(time - DBD_EPOCH)) * 1000n);
}

function typeOfColumn(data: readonly DataRecord[], column: number): number {
  const values = data.map((record) => record.values[column]);
  if (values.some((value) => typeof value === 'string')) return TYPES.text;
  const numbers = values.filter((value) => typeof value === 'number');
  // Counts above 2^24 would lose digits as floats.
  const counts =
    numbers.every((value) => (value | 0) === value) && numbers.some((value) => Math.fround(value) !== value);
  return counts ? TYPES.integer : TYPES.float;
}

const sizeOf = (type: number): number => SAMPLE_OFFSET_SIZE + (type === TYPES.text ? TEXT_SIZE : NUMBER_SIZE);

function stateOf(value: Reading | null): number {
  if (value === null) return STATES.notYetSet;
  if (typeof value !== 'object') return STATES.valid;
  return (
    [...FAULTS_BY_STATE].find(([, fault]) => fault.quality === value.quality)?.[0] ?? STATES.cannotRepresent
  );
}

function putValue(record: Uint8Array, offset: number, type: number, value: Reading | null): void {
  const start = offset + PREFIX_SIZE + SAMPLE_OFFSET_SIZE;
  record.set([sizeOf(type), (type << 4) | stateOf(value)], offset);
  if (typeof value === 'object') return;
  if (type === TYPES.text) putText(record, [start, TEXT_SIZE], String(value));
  else if (type === TYPES.integer) viewOf(record).setInt32(start, Number(value));
  else viewOf(record).setFloat32(start, Number(value));
}

function dataSections({ channels, data }: DbdStore): Uint8Array[] {
  const types = channels.map((_, column) => typeOfColumn(data, column));
  const recordSize = types.reduce((sum, type) => sum + PREFIX_SIZE + sizeOf(type), RECORD_HEAD);
  const header = ringHeader(
    RING_HEADER.dataSize + channels.length * CHANNEL_ENTRY.size,
    recordSize,
    data.length,
  );
  viewOf(header).setUint32(RING_HEADER.channelCount, channels.length);
  channels.forEach(({ name, units }, column) => {
    const entry = header.subarray(RING_HEADER.dataSize + column * CHANNEL_ENTRY.size);
    const type = types[column] ?? TYPES.float;
    putText(entry, CHANNEL_ENTRY.name, name);
    putText(entry, CHANNEL_ENTRY.nameRest, name.slice(CHANNEL_ENTRY.name[1]));
    putText(entry, CHANNEL_ENTRY.units, units);
    viewOf(entry).setUint16(CHANNEL_ENTRY.number, column);
    entry.set([sizeOf(type), type << 4], CHANNEL_ENTRY.prefix);
  });
  const ring = new Uint8Array(recordSize * data.length);
  data.forEach(({ time, values }, index) => {
    const record = ring.subarray(index * recordSize);
    putHead(record, RECORD_HEAD - PREFIX_SIZE, TYPES.data, time);
    let offset = RECORD_HEAD;
    types.forEach((type, column) => {
      putValue(record, offset, type, values[column] ?? null);
      offset += PREFIX_SIZE + sizeOf(type);
    });
  });
  return [section('DHDR', header), section('DATA', ring)];
}

function alarmSections(alarms: readonly AlarmRecord[]): Uint8Array[] {
  const textSize = Math.min(
    alarms.reduce((most, { text }) => Math.max(most, text.length), LEAST_ALARM_TEXT),
    MOST_ALARM_TEXT,
  );
  const recordSize = RECORD_HEAD + 2 + textSize;
  const ring = new Uint8Array(recordSize * alarms.length);
  alarms.forEach(({ time, number, state, text }, index) => {
    const record = ring.subarray(index * recordSize);
    putHead(record, recordSize - PREFIX_SIZE, TYPES.alarm, time);
    record.set([number, state], RECORD_HEAD);
    putText(record, [RECORD_HEAD + 2, textSize], text);
  });
  return [
    section('AHDR', ringHeader(RING_HEADER.alarmSize, recordSize, alarms.length)),
    section('ALRM', ring),
  ];
}

function container(store: DbdStore): Uint8Array {
  const header = new Uint8Array(STORE_HEADER.size);
  putText(header, STORE_HEADER.job, store.job);
  putText(header, STORE_HEADER.serialNumber, store.serialNumber);
  viewOf(header).setUint32(STORE_HEADER.schedule, store.schedule.charCodeAt(0));
  viewOf(header).setInt32(STORE_HEADER.zone, -1);
  const alarms = store.alarms ? alarmSections(store.alarms) : [];
  return section('DTDT', joinBytes([section('HDR1', header), ...dataSections(store), ...alarms]));
}

/** A DBD file with one container a store and no spare room, as the logger's archives have. */
export function writeDbd(stores: readonly DbdStore[]): Uint8Array {
  return joinBytes([...stores.map(container), section('EOF!', new Uint8Array())]);
}
