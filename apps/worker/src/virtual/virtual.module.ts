import { Module, type OnModuleInit } from '@nestjs/common';
import { ActorStoreService, InputsService, InstrumentsDuty, TurnsDuty, VirtualModule } from '#fleet/virtual';
import { Duties, HOUR, MINUTE } from '#platform';

@Module({ imports: [VirtualModule] })
export class VirtualWorkerModule implements OnModuleInit {
  constructor(
    private readonly duties: Duties,
    private readonly turns: TurnsDuty,
    private readonly instruments: InstrumentsDuty,
    private readonly actors: ActorStoreService,
    private readonly inputs: InputsService,
  ) {}

  onModuleInit(): void {
    this.duties.register(this.turns);
    this.duties.register(this.instruments);
    this.duties.every('virtual-cache', 5 * MINUTE, () => {
      this.actors.dropStale();
      return Promise.resolve();
    });
    this.duties.every('pushed-values', HOUR, () => this.inputs.deleteSpentValues());
  }
}
