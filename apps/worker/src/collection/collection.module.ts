import { Module, type OnModuleInit } from '@nestjs/common';
import { CollectionModule, GapCheckDuty, RunsDuty, RunsService, StoreWatchService } from '#fleet/collection';
import { DAY, Duties, MINUTE } from '#platform';

@Module({ imports: [CollectionModule] })
export class CollectionWorkerModule implements OnModuleInit {
  constructor(
    private readonly duties: Duties,
    private readonly runsDuty: RunsDuty,
    private readonly gapCheck: GapCheckDuty,
    private readonly runs: RunsService,
    private readonly storeWatch: StoreWatchService,
  ) {}

  onModuleInit(): void {
    this.duties.register(this.runsDuty);
    this.duties.register(this.gapCheck);
    this.duties.every('store-watch', 15 * MINUTE, () => this.storeWatch.check());
    this.duties.every('old-collection-runs', DAY, () => this.runs.deleteOld());
  }
}
