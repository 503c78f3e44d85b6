import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LiveEvents, Log, SECOND } from '#platform';
import { ContactQueueService, type Lease, LEASE_MS, PRODS_ROOM } from './contact-queue.service.js';

const RENEW_EVERY_MS = 3 * SECOND;
/** We hang up this long before another process may take the unit over. */
const SAFETY_MS = 2 * SECOND;

/** A lease that this process holds. */
export class Hold {
  private readonly ending = new AbortController();
  readonly signal: AbortSignal = this.ending.signal;
  renewedAt = performance.now();
  /** The prods that the contact has looked into. */
  seen: number;
  private stirred = false;
  private wake?: () => void;

  constructor(readonly lease: Lease) {
    this.seen = lease.prods;
  }

  stir(): void {
    this.stirred = true;
    this.wake?.();
  }

  end(): void {
    this.ending.abort();
    this.stir();
  }

  /** Returns early, with true, when there is something to look into. */
  async rest(milliseconds: number): Promise<boolean> {
    if (!this.stirred) {
      let timer: NodeJS.Timeout | undefined;
      await new Promise<void>(
        (resolve) => (timer = setTimeout((this.wake = resolve), Math.min(milliseconds, 2 ** 30))),
      );
      clearTimeout(timer);
    }
    const { stirred } = this;
    this.stirred = false;
    return stirred;
  }
}

/** Keeps this process's leases alive, all in one statement, and ends contacts whose lease is in doubt. */
@Injectable()
export class HoldsService implements OnModuleDestroy {
  private readonly holds = new Map<Hold, Promise<void>>();
  private stopWatching?: () => void;
  private renewing = false;
  private closing = false;

  constructor(
    private readonly queue: ContactQueueService,
    private readonly live: LiveEvents,
    private readonly log: Log,
  ) {}

  get count(): number {
    return this.holds.size;
  }

  keep(lease: Lease, contact: (hold: Hold) => Promise<void>): Promise<void> {
    this.stopWatching ??= this.watch();
    const hold = new Hold(lease);
    if (this.closing) hold.end();
    const done = contact(hold)
      .catch((error: unknown) =>
        this.log.error('A contact with a unit failed', { deviceId: lease.deviceId, err: error }),
      )
      .finally(() => this.holds.delete(hold));
    this.holds.set(hold, done);
    return done;
  }

  /** Hangs up every call. */
  async onModuleDestroy(): Promise<void> {
    this.closing = true;
    for (const hold of this.holds.keys()) hold.end();
    await Promise.all(this.holds.values());
    this.stopWatching?.();
  }

  private watch(): () => void {
    const timer = setInterval(() => void this.renew(), RENEW_EVERY_MS).unref();
    const stopListening = this.live.listen('device', PRODS_ROOM, (_, deviceId) => {
      for (const hold of this.holds.keys()) if (hold.lease.deviceId === deviceId) hold.stir();
    });
    return () => {
      clearInterval(timer);
      stopListening();
    };
  }

  private async renew(): Promise<void> {
    const started = performance.now();
    const holds = [...this.holds.keys()];
    for (const hold of holds)
      if (started - hold.renewedAt > LEASE_MS - RENEW_EVERY_MS - SAFETY_MS) hold.end();
    if (this.renewing || holds.length === 0) return;
    this.renewing = true;
    try {
      const ours = await this.queue.renew(holds.map(({ lease }) => lease));
      for (const hold of holds) {
        const prods = ours.get(hold.lease.deviceId);
        hold.renewedAt = started;
        if (prods === undefined) hold.end();
        else if (prods > hold.seen) hold.stir();
      }
    } catch (error) {
      this.log.warn('Leases on units could not be renewed', { err: error });
    } finally {
      this.renewing = false;
    }
  }
}
