import { Injectable } from '@nestjs/common';
import { redactSecrets } from '#dt80/language';
import { TwinsService } from '#fleet/twins';
import { VirtualLoggersService } from '#fleet/virtual';
import { Clock, type Row } from '#platform';

/** What a device of either kind is known to run, without calling it. */
@Injectable()
export class RunningJobsService {
  constructor(
    private readonly clock: Clock,
    private readonly twins: TwinsService,
    private readonly virtuals: VirtualLoggersService,
  ) {}

  /** Passwords are hidden, and no job is empty text. Null for a unit that has never been read. */
  async of({ id, kind }: Pick<Row.Device, 'id' | 'kind'>): Promise<{ text: string; at: Date } | null> {
    if (kind === 'physical') {
      const { job } = await this.twins.read(id);
      return job ? { text: job.value.text, at: new Date(job.at) } : null;
    }
    const { logger } = await this.virtuals.copyOf(id);
    return { text: redactSecrets(logger.view().job?.text ?? ''), at: this.clock.now() };
  }
}
