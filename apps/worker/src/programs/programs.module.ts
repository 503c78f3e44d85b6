import { Module, type OnModuleInit } from '@nestjs/common';
import { ProgramsModule, RolloutDuty } from '#fleet/programs';
import { Duties, SECOND } from '#platform';

@Module({ imports: [ProgramsModule] })
export class ProgramsWorkerModule implements OnModuleInit {
  constructor(
    private readonly duties: Duties,
    private readonly rollouts: RolloutDuty,
  ) {}

  onModuleInit(): void {
    this.duties.register(this.rollouts);
    this.duties.every('rollout-catch-up', 10 * SECOND, () => this.rollouts.catchUp());
  }
}
