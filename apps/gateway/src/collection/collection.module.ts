import { Module, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { CollectionModule, DropServerService } from '#fleet/collection';
import { Settings } from '#platform';

@Module({ imports: [CollectionModule] })
export class CollectionGatewayModule implements OnModuleInit, OnModuleDestroy {
  private stop?: () => void;

  constructor(
    private readonly settings: Settings,
    private readonly drop: DropServerService,
  ) {}

  async onModuleInit(): Promise<void> {
    const port = this.settings.env.OUTSTATION_FTP_PORT;
    if (port !== undefined) this.stop = await this.drop.listen(port);
  }

  onModuleDestroy(): void {
    this.stop?.();
  }
}
