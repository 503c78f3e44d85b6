import { setTimeout as sleep } from 'node:timers/promises';
import { Module, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { PortServersService, VirtualModule } from '#fleet/virtual';
import { Log, SECOND } from '#platform';

const RECONCILE_EVERY_MS = 2 * SECOND;

@Module({ imports: [VirtualModule] })
export class VirtualGatewayModule implements OnModuleInit, OnModuleDestroy {
  private readonly stopping = new AbortController();
  private running?: Promise<void>;

  constructor(
    private readonly log: Log,
    private readonly ports: PortServersService,
  ) {}

  onModuleInit(): void {
    this.running = this.keepPortsOpen(this.stopping.signal);
  }

  async onModuleDestroy(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async keepPortsOpen(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.ports
        .reconcile()
        .catch((error: unknown) => this.log.warn("Virtual devices' ports could not be read", { err: error }));
      await sleep(RECONCILE_EVERY_MS, undefined, { signal }).catch(() => undefined);
    }
    this.ports.closeAll();
  }
}
