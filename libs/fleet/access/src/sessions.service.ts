import { Injectable } from '@nestjs/common';
import { hash, verify } from '@node-rs/argon2';
import { Clock, Database, DAY, hashToken, newToken, Refusal, type Row } from '#platform';
import { AttemptsService } from './attempts.service.js';
import { AuditService } from './audit.service.js';
import type { Caller } from './caller.js';

export const SESSION_LASTS_MS = 14 * DAY;
const GUESSES_PER_ACCOUNT = 10;
const GUESSES_PER_ADDRESS = 50;

export const accountAttempts = (email: string): string => `account:${email}`;

@Injectable()
export class SessionsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly attempts: AttemptsService,
    private readonly audit: AuditService,
  ) {}

  /** Returns the session's token. */
  async signIn(email: string, password: string, address: string): Promise<string> {
    const user = await this.userProvenBy(email, password, address);
    if (!user) throw new Refusal('unauthenticated', 'The email address or the password is wrong');
    return this.open(user, 'Sign in', address);
  }

  /** The one place that judges a password, so that every guess is counted. */
  async userProvenBy(email: string, password: string, address: string): Promise<Row.User | null> {
    await this.attempts.count(`address:${address}`, GUESSES_PER_ADDRESS);
    await this.attempts.count(accountAttempts(email), GUESSES_PER_ACCOUNT);
    const user = await this.database.prisma.user.findUnique({ where: { email } });
    if (!user) {
      // Takes as long as a wrong password, so that timing does not tell who has an account.
      await hash(password);
      return null;
    }
    if (!(await verify(user.passwordHash, password))) {
      const { organisationId } = user;
      await this.audit.record({ organisationId, actor: email, action: 'Give a password', address }, 'failed');
      return null;
    }
    await this.attempts.refund(`address:${address}`);
    await this.attempts.forget(accountAttempts(email));
    return user;
  }

  async open(user: Row.User, action: string, address: string): Promise<string> {
    const token = newToken();
    await this.database.prisma.session.create({
      data: { tokenHash: hashToken(token), userId: user.id, expiresAt: this.clock.after(SESSION_LASTS_MS) },
    });
    await this.audit.record({ organisationId: user.organisationId, actor: user.email, action, address });
    return token;
  }

  async close(token: string): Promise<void> {
    await this.database.prisma.session.deleteMany({ where: { tokenHash: hashToken(token) } });
  }

  async callerOf(token: string): Promise<Caller | null> {
    const { rows } = await this.database.sql.query<Caller>(
      `SELECT o.id AS "organisationId", o.is_host AS "inHostOrganisation", u.role, u.id AS "userId", u.email AS name
       FROM session s JOIN user_account u ON u.id = s.user_id JOIN organisation o ON o.id = u.organisation_id
       WHERE s.token_hash = $1 AND s.expires_at > $2`,
      [hashToken(token), this.clock.now()],
    );
    return rows[0] ?? null;
  }
}
