import { Controller, Get, Res } from '@nestjs/common';
import type { Response } from 'express';
import { Backend, Database } from '#platform';

/** Served by every role. */
@Controller()
export class HealthController {
  constructor(
    private readonly database: Database,
    private readonly backend: Backend,
  ) {}

  @Get('/healthz')
  alive(): object {
    return { status: 'ok' };
  }

  @Get('/readyz')
  async ready(@Res({ passthrough: true }) response: Response): Promise<object> {
    const [database, queue] = await Promise.allSettled([
      this.database.sql.query('SELECT 1'),
      this.backend.check(),
    ]);
    const parts = { database: database.status === 'fulfilled', queue: queue.status === 'fulfilled' };
    const ready = parts.database && parts.queue;
    response.status(ready ? 200 : 503);
    return { status: ready ? 'ok' : 'unavailable', ...parts };
  }
}
