import { Injectable } from '@nestjs/common';
import { Clock, Database, hashToken, MINUTE, Refusal, SECOND } from '#platform';

const WINDOW_MS = 15 * MINUTE;

/** Limits guessing. The counts are in Postgres, so they hold across processes and restarts. */
@Injectable()
export class AttemptsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Counts before the guess is judged, so that parallel guesses cannot slip under the limit. */
  async count(key: string, allowed: number): Promise<void> {
    const now = this.clock.now();
    const { rows } = await this.database.sql.query<{ attempts: number; resetsAt: Date }>(
      `INSERT INTO attempt_count AS known (key, attempts, resets_at) VALUES ($1, 1, $3)
       ON CONFLICT (key) DO UPDATE SET
         attempts = CASE WHEN known.resets_at > $2 THEN known.attempts + 1 ELSE 1 END,
         resets_at = CASE WHEN known.resets_at > $2 THEN known.resets_at ELSE $3 END
       RETURNING attempts, resets_at AS "resetsAt"`,
      [hashToken(key), now, this.clock.after(WINDOW_MS)],
    );
    const exceeded = rows.find(({ attempts }) => attempts > allowed);
    if (!exceeded) return;
    const wait = exceeded.resetsAt.getTime() - now.getTime();
    throw new Refusal('too-many', `Too many attempts. Try again in ${Math.ceil(wait / MINUTE)} min`, {
      retryAfterSeconds: Math.ceil(wait / SECOND),
    });
  }

  /** Takes back an attempt that turned out to be right. */
  async refund(key: string): Promise<void> {
    await this.database.prisma.attemptCount.updateMany({
      where: { key: hashToken(key) },
      data: { attempts: { decrement: 1 } },
    });
  }

  async forget(key: string): Promise<void> {
    await this.database.prisma.attemptCount.deleteMany({ where: { key: hashToken(key) } });
  }
}
