import type { Duplex } from 'node:stream';
import { Module, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { AnsweringService, CallInService, TwinsModule } from '#fleet/twins';
import { endpointsOf, type Listening, tcpListener } from '#net/stream';
import { listenFailure, Settings } from '#platform';

@Module({ imports: [TwinsModule] })
export class TwinsGatewayModule implements OnModuleInit, OnModuleDestroy {
  private listening?: Listening;
  private readonly stopping = new AbortController();
  private answered?: Promise<void>;

  constructor(
    private readonly settings: Settings,
    private readonly callIns: CallInService,
    private readonly answering: AnsweringService,
  ) {}

  async onModuleInit(): Promise<void> {
    this.answered = this.answering.run(this.stopping.signal);
    const [host, port] = [this.settings.server.host, this.settings.env.OUTSTATION_CALL_IN_PORT];
    if (port === undefined) return;
    const accept = (stream: Duplex): void =>
      void this.callIns.take(stream, `Call-in from ${endpointsOf(stream).remoteAddress}`, false);
    this.listening = await tcpListener(host)(port, accept).catch((error: unknown) => {
      throw listenFailure((error as Error).cause, host, port, 'OUTSTATION_CALL_IN_PORT');
    });
  }

  async onModuleDestroy(): Promise<void> {
    this.listening?.close();
    this.stopping.abort();
    await this.answered;
  }
}
