import { Injectable } from '@nestjs/common';
import type { Role } from '#contracts/route';
import { Database, Refusal, type Row, type Transaction } from '#platform';

type Member = Row.User & { hasSecondFactor: boolean };

const shown = (user: Row.User): Member => ({ ...user, hasSecondFactor: user.sealedTotp !== null });

@Injectable()
export class MembersService {
  constructor(private readonly database: Database) {}

  async list(organisationId: string): Promise<Member[]> {
    return (
      await this.database.prisma.user.findMany({ where: { organisationId }, orderBy: { name: 'asc' } })
    ).map(shown);
  }

  async get(id: string): Promise<Member> {
    return shown(await this.database.prisma.user.findUniqueOrThrow({ where: { id } }));
  }

  update(organisationId: string, id: string, changes: { name?: string; role?: Role }): Promise<Member> {
    return this.keepingAnAdmin(organisationId, async (tx) =>
      shown(await tx.prisma.user.update({ where: { id }, data: changes })),
    );
  }

  async remove(organisationId: string, id: string): Promise<void> {
    await this.keepingAnAdmin(organisationId, (tx) => tx.prisma.user.delete({ where: { id } }));
  }

  private keepingAnAdmin<Result>(
    organisationId: string,
    change: (tx: Transaction) => Promise<Result>,
  ): Promise<Result> {
    return this.database.transaction(async (tx) => {
      // Two admins demoting each other at once would each still see the other.
      await tx.sql.query('SELECT FROM organisation WHERE id = $1 FOR NO KEY UPDATE', [organisationId]);
      const admins = (): Promise<number> =>
        tx.prisma.user.count({ where: { organisationId, role: 'admin' } });
      const before = await admins();
      const result = await change(tx);
      if (before > 0 && (await admins()) === 0)
        throw new Refusal('conflict', 'Make someone else an admin first');
      return result;
    });
  }
}
