import { Injectable } from '@nestjs/common';
import { Clock, Database } from '#platform';

@Injectable()
export class AccessExpiryService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Only tidies: every reader checks the expiry itself. */
  async deleteExpired(): Promise<void> {
    const { prisma } = this.database;
    const past = { lt: this.clock.now() };
    await prisma.session.deleteMany({ where: { expiresAt: past } });
    await prisma.invitation.deleteMany({ where: { expiresAt: past } });
    await prisma.passwordReset.deleteMany({ where: { expiresAt: past } });
    await prisma.attemptCount.deleteMany({ where: { resetsAt: past } });
  }
}
