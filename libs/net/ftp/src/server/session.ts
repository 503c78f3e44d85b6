import { posix } from 'node:path';
import type { Duplex } from 'node:stream';
import { finished } from 'node:stream/promises';
import { TLSSocket } from 'node:tls';
import {
  type Endpoints,
  endpointsOf,
  isLinkError,
  muteErrors,
  realTimers,
  send,
  StreamReader,
  type Timers,
  toLinkError,
  within,
} from '#net/stream';
import { fromUtf8, receive, slices } from '../protocol.js';
import type { DataPort } from './data-ports.js';
import { type FtpFileSystem, FtpRefusal, type FtpServerOptions, LIMITS, REPLIES } from './options.js';

export type Reply = readonly [code: number, text: string];

const MAX_COMMAND_BYTES = 2048;
const DEATH_NOTICE_MS = 10;

/** One control connection and what its commands have set. */
export class Session {
  readonly endpoints: Endpoints;
  readonly replies: typeof REPLIES;
  readonly limits: typeof LIMITS;
  readonly timers: Timers;
  user = '';
  account: FtpFileSystem | undefined;
  failedLogins = 0;
  folder = '/';
  restartAt = 0;
  renameFrom: string | undefined;
  protectsData = false;
  private dataPort: DataPort | undefined;
  private reader: StreamReader;
  private readonly loginDeadline: number;

  constructor(
    private stream: Duplex,
    readonly options: FtpServerOptions,
  ) {
    this.endpoints = endpointsOf(stream);
    this.replies = { ...REPLIES, ...options.replies };
    this.limits = { ...LIMITS, ...options.limits };
    this.timers = options.timers ?? realTimers;
    this.loginDeadline = this.timers.now() + this.limits.loginMs;
    this.reader = this.newReader();
    stream.once('close', () => this.useDataPort(undefined));
  }

  get files(): FtpFileSystem {
    if (!this.account) throw new FtpRefusal('Not logged in.', 530);
    return this.account;
  }

  get secure(): boolean {
    return this.stream instanceof TLSSocket;
  }

  resolve(path: string): string {
    return posix.resolve(this.folder, path.replaceAll('\\', '/'));
  }

  async nextLine(): Promise<string> {
    const timeoutMs = this.account ? this.limits.idleMs : this.loginDeadline - this.timers.now();
    const line = await this.reader.readLine({ timeoutMs, what: 'a command' });
    // Clients put Telnet interrupt codes before ABOR.
    return fromUtf8(line.replace(/^[\xf0-\xff]+/, ''));
  }

  reply([code, text]: Reply): Promise<void> {
    const lines = text.split(/[\r\n]+/);
    const last = `${code} ${lines.pop() ?? ''}\r\n`;
    const reply = lines.length > 0 ? `${code}-${lines.join('\r\n ')}\r\n${last}` : last;
    return this.inTime(send(this.stream, Buffer.from(reply)));
  }

  startTls(): void {
    // Commands sent ahead in the clear must not pass for protected ones.
    this.reader.discard();
    this.reader.release();
    this.stream = this.encrypt(this.stream);
    this.reader = this.newReader();
  }

  useDataPort(port: DataPort | undefined): void {
    this.dataPort?.close();
    this.dataPort = port;
    if (this.stream.destroyed) port?.close();
  }

  sendData(bytes: Uint8Array): Promise<Reply> {
    return this.transfer(async (data) => {
      data.resume();
      for (const slice of slices(bytes)) await this.inTime(send(data, slice));
    });
  }

  receiveData(keep: (content: AsyncIterable<Uint8Array>) => Promise<void>): Promise<Reply> {
    return this.transfer((data) => keep(this.upload(data)));
  }

  private async *upload(data: Duplex): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const chunk of receive(data, this.limits.dataMs, this.timers)) {
      bytes += chunk.length;
      if (bytes > this.limits.uploadBytes)
        throw new FtpRefusal(`A file may hold ${this.limits.uploadBytes} bytes.`, 552);
      yield chunk;
    }
    // A client that dies closes its data connection just as one that has finished does, but its control connection too.
    await new Promise((resolve) => setTimeout(resolve, DEATH_NOTICE_MS));
    if (this.stream.readableLength === 0)
      await new Promise((resolve) => setImmediate(resolve, this.stream.read(0)));
    if (!this.stream.readable) throw new FtpRefusal('The client left during the upload.', 426);
  }

  private async transfer(work: (data: Duplex) => Promise<void>): Promise<Reply> {
    const port = this.dataPort;
    if (!port) return [425, 'Send PASV or PORT first.'];
    let data: Duplex | undefined;
    try {
      await this.reply([150, this.replies.opening]);
      data = muteErrors(await this.inTime(port.open()));
      if (this.protectsData) {
        const secured = (data = this.encrypt(data));
        await this.inTime(new Promise((resolve) => secured.once('secure', resolve)));
      }
      await work(data);
      const uploaded = data.readableEnded;
      await this.inTime(finished(data.end(), { readable: false })).catch((error: unknown) => {
        if (!uploaded) throw toLinkError(error, 'ftp', 'The download was cut');
      });
      return [226, this.replies.transferred];
    } catch (error) {
      if (!isLinkError(error)) throw error;
      return data ? [426, 'Connection closed; transfer aborted.'] : [425, 'Cannot open data connection.'];
    } finally {
      this.useDataPort(undefined);
    }
  }

  private inTime<T>(work: Promise<T>): Promise<T> {
    return within(work, {
      layer: 'ftp',
      what: 'the client',
      timeoutMs: this.limits.dataMs,
      timers: this.timers,
    });
  }

  private encrypt(stream: Duplex): Duplex {
    return muteErrors(new TLSSocket(stream, { isServer: true, secureContext: this.options.tls }));
  }

  private newReader(): StreamReader {
    return new StreamReader(this.stream, { layer: 'ftp', maxBytes: MAX_COMMAND_BYTES, timers: this.timers });
  }
}
