import { Injectable } from '@nestjs/common';
import { hash } from '@node-rs/argon2';
import {
  Clock,
  Database,
  hashToken,
  HOUR,
  newToken,
  Refusal,
  type Row,
  Settings,
  type Transaction,
} from '#platform';
import { AccountMailService } from './account-mail.service.js';
import { AttemptsService } from './attempts.service.js';
import type { Caller } from './caller.js';
import { accountAttempts, SessionsService } from './sessions.service.js';

export interface OneTimeLink {
  readonly link: string;
  readonly expiresAt: Date;
}

const RESET_LASTS_MS = HOUR;
const RESETS_PER_ACCOUNT = 3;
const RESETS_PER_ADDRESS = 20;

/** Makes a link that lets its holder set this user's password, and voids earlier ones. */
export async function issueResetLink(
  tx: Transaction,
  userId: string,
  publicUrl: string,
  clock: Clock,
): Promise<OneTimeLink> {
  const token = newToken();
  const expiresAt = clock.after(RESET_LASTS_MS);
  await tx.prisma.passwordReset.deleteMany({ where: { userId } });
  await tx.prisma.passwordReset.create({ data: { tokenHash: hashToken(token), userId, expiresAt } });
  return { link: `${publicUrl}/reset-password#${token}`, expiresAt };
}

@Injectable()
export class PasswordsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: Settings,
    private readonly sessions: SessionsService,
    private readonly attempts: AttemptsService,
    private readonly mail: AccountMailService,
  ) {}

  async change(caller: Caller, current: string, next: string, address: string): Promise<Row.User> {
    if (!caller.userId) throw new Refusal('forbidden', 'An API token has no password');
    const user = await this.sessions.userProvenBy(caller.name, current, address);
    if (!user) throw new Refusal('invalid', 'The current password is wrong', { field: 'currentPassword' });
    const passwordHash = await hash(next);
    return this.database.transaction((tx) => this.replace(tx, user.id, passwordHash));
  }

  /** Answers alike whether or not the account exists. */
  async mailResetLink(email: string, address: string): Promise<void> {
    await this.attempts.count(`reset-address:${address}`, RESETS_PER_ADDRESS);
    await this.attempts.count(`reset-account:${email}`, RESETS_PER_ACCOUNT);
    await this.database.transaction(async (tx) => {
      const user = await tx.prisma.user.findUnique({ where: { email } });
      if (!user) return;
      const { link } = await issueResetLink(tx, user.id, this.settings.publicUrl, this.clock);
      await this.mail.send(tx, {
        organisationId: user.organisationId,
        to: email,
        subject: 'Reset your Outstation password',
        text: `Open this link within an hour to choose a new password:\n\n${link}\n\nIf you did not ask for it, ignore this message.`,
      });
    });
  }

  resetLinkFor(userId: string): Promise<OneTimeLink> {
    return this.database.transaction((tx) => issueResetLink(tx, userId, this.settings.publicUrl, this.clock));
  }

  async reset(token: string, password: string): Promise<Row.User> {
    const user = await this.database.transaction(async (tx) => {
      const { rows } = await tx.sql.query<{ userId: string }>(
        'DELETE FROM password_reset WHERE token_hash = $1 AND expires_at > $2 RETURNING user_id AS "userId"',
        [hashToken(token), this.clock.now()],
      );
      if (!rows[0]) throw new Refusal('not-found', 'This link has expired or was already used');
      return this.replace(tx, rows[0].userId, await hash(password));
    });
    await this.attempts.forget(accountAttempts(user.email));
    return user;
  }

  /** Whoever knew the old password is signed out with it. */
  private async replace(tx: Transaction, userId: string, passwordHash: string): Promise<Row.User> {
    await tx.prisma.session.deleteMany({ where: { userId } });
    await tx.prisma.passwordReset.deleteMany({ where: { userId } });
    return tx.prisma.user.update({ where: { id: userId }, data: { passwordHash } });
  }
}
