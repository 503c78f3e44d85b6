import { Duplex } from 'node:stream';
import { muteErrors } from './errors.js';

class PairEnd extends Duplex {
  peer: PairEnd = this;
  private resumePeer: (() => void) | undefined;
  private peerEnded = false;

  override _read(): void {
    const resume = this.resumePeer;
    this.resumePeer = undefined;
    resume?.();
  }

  override _write(chunk: Buffer, _encoding: string, done: () => void): void {
    // As on a wire, the peer never hears of a write before the call returns.
    process.nextTick(() => {
      if (this.peer.destroyed || this.peer.peerEnded || this.peer.push(chunk)) done();
      else this.peer.resumePeer = done;
    });
  }

  override _final(done: () => void): void {
    this.peer.hearEnd();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    const { peer } = this;
    process.nextTick(() => {
      this._read();
      peer.hearEnd();
      if (peer.readableLength === 0) peer.read(0);
      if (peer.readableEnded) peer.destroy();
      else peer.once('end', () => peer.destroy());
    });
    done(error);
  }

  private hearEnd(): void {
    if (!this.peerEnded) this.push(null);
    this.peerEnded = true;
  }
}

/** Two ends of an in-memory connection, with back-pressure and half-close. Destroying one ends the other. */
export function streamPair(): [Duplex, Duplex] {
  const near = muteErrors(new PairEnd());
  const far = muteErrors(new PairEnd());
  near.peer = far;
  far.peer = near;
  return [near, far];
}

/** Joins two streams both ways. When one closes, the other follows once it has sent what it holds. */
export function splice(one: Duplex, other: Duplex): void {
  for (const [from, to] of [
    [one, other],
    [other, one],
  ] as const) {
    muteErrors(from).pipe(to);
    from.once('close', () => to.end(() => to.destroy()));
  }
}
