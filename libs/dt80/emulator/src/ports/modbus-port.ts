import type { Duplex } from 'node:stream';
import { LoggerError, type ModbusTable, profileValue } from '#dt80/engine';
import { muteErrors, send, StreamReader } from '#net/stream';
import {
  COIL_ON,
  encodeFrame,
  EXCEPTION_FLAG,
  holdsBits,
  packValues,
  READ_FUNCTIONS,
  readFrame,
  unpackValues,
  WRITE_FUNCTIONS,
} from '../modbus-frames.js';
import type { PortedLogger } from './ported-logger.js';

const MOST_CONNECTIONS = 5;
const IDLE_MS = 600_000;
const MOST_READ = { bits: 2000, registers: 125 };
const EXCEPTIONS = { function: 1, address: 2, value: 3 };
/** The function code, an address, and a count or a value. */
const REQUEST_HEAD = 5;

/** A reply's data, or an exception code. */
type Outcome = Buffer | number;

async function read(logger: PortedLogger, table: ModbusTable, pdu: Buffer): Promise<Outcome> {
  const count = pdu.readUInt16BE(3);
  if (count < 1 || count > MOST_READ[holdsBits(table) ? 'bits' : 'registers']) return EXCEPTIONS.value;
  const values = (await logger.current()).readRegisters(table, pdu.readUInt16BE(1), count);
  return values ? packValues(table, values) : EXCEPTIONS.address;
}

async function write(logger: PortedLogger, table: 'coil' | 'holding', pdu: Buffer): Promise<Outcome> {
  const figure = pdu.readUInt16BE(3);
  const single =
    table === 'holding'
      ? [figure]
      : figure === COIL_ON || figure === 0
        ? [Number(figure === COIL_ON)]
        : undefined;
  const values =
    pdu[0] === WRITE_FUNCTIONS[table].one ? single : unpackValues(table, pdu.subarray(REQUEST_HEAD), figure);
  if (!values?.length) return EXCEPTIONS.value;
  try {
    await logger.change({ kind: 'registers', table, address: pdu.readUInt16BE(1), values });
  } catch (error) {
    if (error instanceof LoggerError) return EXCEPTIONS.address;
    throw error;
  }
  return pdu.subarray(1, REQUEST_HEAD);
}

function carryOut(logger: PortedLogger, pdu: Buffer): Outcome | Promise<Outcome> {
  const reads = (Object.keys(READ_FUNCTIONS) as ModbusTable[]).find(
    (table) => READ_FUNCTIONS[table] === pdu[0],
  );
  const writes = (['coil', 'holding'] as const).find((table) =>
    Object.values(WRITE_FUNCTIONS[table]).includes(pdu.readUInt8(0)),
  );
  if ((reads ?? writes) && pdu.length < REQUEST_HEAD) return EXCEPTIONS.value;
  return reads ? read(logger, reads, pdu) : writes ? write(logger, writes, pdu) : EXCEPTIONS.function;
}

/** The logger as a Modbus TCP server. It answers to any unit id. */
export class ModbusPort {
  private readonly connections = new Set<Duplex>();

  constructor(private readonly logger: PortedLogger) {}

  readonly accept = (stream: Duplex): void => {
    const close = (): void => {
      this.connections.delete(stream);
      stream.destroy();
    };
    if (this.connections.add(muteErrors(stream)).size > MOST_CONNECTIONS) close();
    else this.serve(stream).then(close, close);
  };

  disconnect(): void {
    for (const stream of this.connections) stream.destroy();
  }

  private async serve(stream: Duplex): Promise<void> {
    if (profileValue((await this.logger.current()).console, 'MODBUS_SERVER', 'TCPIP_PORT') === '0') return;
    const reader = new StreamReader(stream, { maxBytes: 256 * 1024 });
    for (;;) {
      const frame = await readFrame(reader, IDLE_MS);
      const code = frame.pdu.readUInt8(0);
      const outcome = await carryOut(this.logger, frame.pdu);
      const pdu =
        typeof outcome === 'number'
          ? Buffer.of(code | EXCEPTION_FLAG, outcome)
          : Buffer.concat([Buffer.of(code), outcome]);
      await send(stream, encodeFrame({ ...frame, pdu }));
    }
  }
}
