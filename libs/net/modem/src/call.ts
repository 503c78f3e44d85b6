import { Duplex } from 'node:stream';
import { type Cancel, controlLinesOf, LinkError, send, sleep, type Timers, toLinkError } from '#net/stream';

const LOSS = 'NO CARRIER\r\n';
/** The same words followed by more bytes are the other end's data. */
const LOSS_QUIET_MS = 500;
const DCD_POLL_MS = 500;

/** The data of one call. It fails with `carrier-lost` when the call drops. Ending or destroying it does not hang up. */
export class Call extends Duplex {
  carrierLost = false;
  /** The start of what may be the modem's own NO CARRIER. */
  private held = '';
  private atLineStart = true;
  private sentTail = '';
  private cancelQuiet: Cancel | undefined;
  private cancelPoll: Cancel | undefined;

  constructor(
    private readonly line: Duplex,
    /** The modem's CONNECT line, which may name the speed. */
    readonly connectText: string,
    private readonly timers: Timers,
    private readonly guardMs: number,
  ) {
    super();
    line.on('readable', this.pump).on('end', this.onLineGone).on('close', this.onLineGone);
    void this.watchDcd(false);
  }

  private readonly onLineGone = (): void => {
    const what = 'The line to the modem closed';
    this.destroy(
      this.line.errored
        ? toLinkError(this.line.errored, 'modem', what)
        : new LinkError('modem', 'closed', what),
    );
  };

  private readonly pump = (): void => {
    while (!this.destroyed && this.readableLength < this.readableHighWaterMark) {
      const chunk = this.line.read() as Buffer | null;
      if (!chunk) return;
      this.receive(chunk.toString('latin1'));
    }
  };

  override _read(): void {
    process.nextTick(this.pump);
  }

  override _write(chunk: Buffer, _encoding: string, done: (error?: Error) => void): void {
    this.transmit(chunk).then(() => done(), done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.cancelQuiet?.();
    this.cancelPoll?.();
    this.line.off('readable', this.pump).off('end', this.onLineGone).off('close', this.onLineGone);
    done(error);
  }

  private async transmit(chunk: Buffer): Promise<void> {
    // A modem that has lost its carrier would take data for commands.
    while (this.held && !this.destroyed) await sleep(LOSS_QUIET_MS / 10, this.timers);
    this.sentTail = (this.sentTail + chunk.subarray(-3).toString('latin1')).slice(-3);
    // Data that ends in the escape sequence is broken by a pause, so that it stays data.
    const cut = this.sentTail === '+++' ? chunk.length - 1 : chunk.length;
    if (!this.destroyed && cut > 0) await send(this.line, chunk.subarray(0, cut));
    if (cut === chunk.length) return;
    await sleep(this.guardMs * 1.5, this.timers);
    if (!this.destroyed) await send(this.line, '+');
  }

  private receive(arrived: string): void {
    this.cancelQuiet?.();
    const text = this.held + arrived;
    const lastLine = text.length < 2 ? 0 : text.lastIndexOf('\n', text.length - 2) + 1;
    const suspect = (lastLine > 0 || this.atLineStart) && LOSS.startsWith(text.slice(lastLine));
    this.held = suspect ? text.slice(lastLine) : '';
    this.deliver(suspect ? text.slice(0, lastLine) : text);
    if (!suspect) return;
    this.cancelQuiet = this.timers.after(LOSS_QUIET_MS, () => {
      // While our reader is behind, the quiet is our own.
      if (this.line.readableLength > 0) this.receive('');
      else if (this.held === LOSS) this.loseCarrier();
      else {
        this.deliver(this.held);
        this.held = '';
      }
    });
  }

  private deliver(text: string): void {
    if (text === '') return;
    this.atLineStart = text.endsWith('\n');
    this.push(Buffer.from(text, 'latin1'));
  }

  private loseCarrier(): void {
    this.carrierLost = true;
    this.destroy(new LinkError('modem', 'carrier-lost', 'The call dropped'));
  }

  /** DCD counts only once it has been seen high, since many cables do not carry it. */
  private async watchDcd(wasHigh: boolean): Promise<void> {
    const high = await controlLinesOf(this.line)
      ?.readDcd()
      .catch(() => undefined);
    if (high === undefined || this.destroyed) return;
    if (wasHigh && !high) this.loseCarrier();
    else this.cancelPoll = this.timers.after(DCD_POLL_MS, () => void this.watchDcd(high));
  }
}
