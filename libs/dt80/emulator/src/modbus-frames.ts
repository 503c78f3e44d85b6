import type { ModbusTable } from '#dt80/engine';
import { LinkError, type StreamReader } from '#net/stream';

export const MODBUS_PORT = 502;
export const EXCEPTION_FLAG = 0x80;
export const READ_FUNCTIONS: Record<ModbusTable, number> = { coil: 1, discrete: 2, holding: 3, input: 4 };
export const WRITE_FUNCTIONS = { coil: { one: 5, many: 15 }, holding: { one: 6, many: 16 } };
export const COIL_ON = 0xff00;

const HEADER_BYTES = 7;
const LONGEST_PDU = 253;

export interface Frame {
  readonly transaction: number;
  readonly unit: number;
  /** The function code and its data. */
  readonly pdu: Buffer;
}

export const holdsBits = (table: ModbusTable): boolean => table === 'coil' || table === 'discrete';

export function words(...values: readonly number[]): Buffer {
  return Buffer.from(Uint16Array.from(values).buffer).swap16();
}

export function encodeFrame({ transaction, unit, pdu }: Frame): Buffer {
  return Buffer.concat([words(transaction, 0, pdu.length + 1), Buffer.of(unit), pdu]);
}

export async function readFrame(reader: StreamReader, timeoutMs: number): Promise<Frame> {
  const header = await reader.readBytes(HEADER_BYTES, { timeoutMs, what: 'a Modbus frame' });
  const length = header.readUInt16BE(4) - 1;
  if (header.readUInt16BE(2) !== 0 || length < 1 || length > LONGEST_PDU)
    throw new LinkError('stream', 'protocol', 'This is not Modbus TCP');
  return {
    transaction: header.readUInt16BE(0),
    unit: header.readUInt8(6),
    pdu: await reader.readBytes(length, { timeoutMs, what: 'a Modbus frame' }),
  };
}

/** Values as they travel, after their byte count. */
export function packValues(table: ModbusTable, values: readonly number[]): Buffer {
  const bits = Buffer.alloc(Math.ceil(values.length / 8));
  values.forEach((value, index) =>
    bits.writeUInt8(bits.readUInt8(index >> 3) | (Number(value !== 0) << (index & 7)), index >> 3),
  );
  const data = holdsBits(table) ? bits : words(...values);
  return Buffer.concat([Buffer.of(data.length), data]);
}

/** Undefined unless `packed` holds just that many. */
export function unpackValues(table: ModbusTable, packed: Buffer, count: number): number[] | undefined {
  const size = holdsBits(table) ? Math.ceil(count / 8) : 2 * count;
  if (packed[0] !== size || packed.length !== size + 1) return undefined;
  return Array.from({ length: count }, (_, index) =>
    holdsBits(table)
      ? (packed.readUInt8(1 + (index >> 3)) >> (index & 7)) & 1
      : packed.readUInt16BE(1 + 2 * index),
  );
}
