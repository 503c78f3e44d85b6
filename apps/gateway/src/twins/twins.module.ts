import type { Duplex } from 'node:stream';
import { Module, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { CallInService, TwinsModule } from '#fleet/twins';
import { endpointsOf, type Listening, tcpListener } from '#net/stream';
import { listenFailure, Settings } from '#platform';

@Module({ imports: [TwinsModule] })
export class TwinsGatewayModule implements OnModuleInit, OnModuleDestroy {
  private listening?: Listening;

  constructor(
    private readonly settings: Settings,
    private readonly callIns: CallInService,
  ) {}

  async onModuleInit(): Promise<void> {
    const [host, port] = [this.settings.server.host, this.settings.env.OUTSTATION_CALL_IN_PORT];
    if (port === undefined) return;
    const accept = (stream: Duplex): void =>
      void this.callIns.take(stream, `Call-in from ${endpointsOf(stream).remoteAddress}`, false);
    this.listening = await tcpListener(host)(port, accept).catch((error: unknown) => {
      throw listenFailure((error as Error).cause, host, port, 'OUTSTATION_CALL_IN_PORT');
    });
  }

  onModuleDestroy(): void {
    this.listening?.close();
  }
}
