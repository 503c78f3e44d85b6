import { Duplex } from 'node:stream';
import { promisify } from 'node:util';
import type { SerialPort } from 'serialport';
import { LinkError, type LinkErrorCode, muteErrors } from './errors.js';

export interface SerialSettings {
  path: string;
  baudRate: number;
  dataBits?: 7 | 8;
  stopBits?: 1 | 2;
  parity?: 'none' | 'even' | 'odd';
  flow?: 'none' | 'software' | 'hardware';
}

/** The modem control lines of a real port. Calls reject on ports that have none, such as a pty. */
export interface ControlLines {
  setDtr(on: boolean): Promise<void>;
  readDcd(): Promise<boolean>;
}

export function controlLinesOf(stream: Duplex): ControlLines | undefined {
  return (stream as { controlLines?: ControlLines }).controlLines;
}

const OPEN_FAILURES: [RegExp, LinkErrorCode][] = [
  [/no such file|not found/i, 'not-found'],
  [/denied/i, 'denied'],
  [/lock|busy/i, 'in-use'],
];

/** serialport's own stream keeps the device open after `destroy`, and reports unplugging only in its 'close' event. */
class SerialStream extends Duplex {
  readonly controlLines: ControlLines = {
    setDtr: async (dtr) => this.port.port?.set({ dtr, rts: true }),
    readDcd: async () => (await this.port.port?.get())?.dcd ?? false,
  };

  constructor(private readonly port: SerialPort) {
    super();
    const lose = (cause?: Error | null): void =>
      void this.destroy(new LinkError('serial', 'closed', `${port.path} was disconnected`, { cause }));
    port.on('data', (chunk: Buffer) => this.push(chunk) || port.pause());
    port.on('error', lose).on('close', lose);
  }

  override _read(): void {
    this.port.resume();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    this.port.write(chunk, () => done());
  }

  /** A serial line has no half-close. */
  override _final(done: () => void): void {
    this.port.drain(() => {
      done();
      this.destroy();
    });
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    if (this.port.isOpen) this.port.close(() => done(error));
    else done(error);
  }
}

export async function openSerialPort({ flow = 'none', ...settings }: SerialSettings): Promise<Duplex> {
  // A native module, which most installations never need.
  const { SerialPort } = await import('serialport');
  try {
    const software = flow === 'software';
    const port = new SerialPort({
      path: settings.path,
      baudRate: settings.baudRate,
      dataBits: settings.dataBits ?? 8,
      stopBits: settings.stopBits ?? 1,
      parity: settings.parity ?? 'none',
      rtscts: flow === 'hardware',
      xon: software,
      xoff: software,
      autoOpen: false,
    });
    await promisify(port.open.bind(port))();
    return muteErrors(new SerialStream(port));
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message.replace(/^Error:? /, '') : String(cause);
    const code = OPEN_FAILURES.find(([pattern]) => pattern.test(reason))?.[1] ?? 'invalid-argument';
    throw new LinkError('serial', code, `Cannot open ${settings.path}: ${reason}`, { cause });
  }
}
