import { Injectable } from '@nestjs/common';
import { type FleetFilter, fleetFilter } from '#contracts/boards-shortcuts';
import { Database, hideUrlPasswords, Refusal, type Row } from '#platform';

interface SavedFilter {
  readonly id: string;
  readonly name: string;
  readonly filter: FleetFilter;
}

/** Saved fleet filters and console macros, which a whole organisation shares. */
@Injectable()
export class ShortcutsService {
  constructor(private readonly database: Database) {}

  async filters(organisationId: string): Promise<SavedFilter[]> {
    const rows = await this.database.prisma.savedFilter.findMany({
      where: { organisationId },
      orderBy: { name: 'asc' },
    });
    return rows.map((row) => ({ ...row, filter: fleetFilter.parse(row.filter) }));
  }

  async saveFilter(organisationId: string, name: string, filter: FleetFilter): Promise<SavedFilter> {
    const { id } = await this.database.prisma.savedFilter.upsert({
      where: { organisationId_name: { organisationId, name } },
      create: { organisationId, name, filter },
      update: { filter },
    });
    return { id, name, filter };
  }

  async removeFilter(id: string): Promise<void> {
    await this.database.prisma.savedFilter.deleteMany({ where: { id } });
  }

  macros(organisationId: string): Promise<Row.ConsoleMacro[]> {
    return this.database.prisma.consoleMacro.findMany({
      where: { organisationId },
      orderBy: { name: 'asc' },
    });
  }

  saveMacro(organisationId: string, name: string, text: string): Promise<Row.ConsoleMacro> {
    if (hideUrlPasswords(text) !== text) {
      throw new Refusal('invalid', 'Every operator can read a macro, so it must not hold a password', {
        field: 'text',
      });
    }
    return this.database.prisma.consoleMacro.upsert({
      where: { organisationId_name: { organisationId, name } },
      create: { organisationId, name, text },
      update: { text },
    });
  }

  async removeMacro(id: string): Promise<void> {
    await this.database.prisma.consoleMacro.deleteMany({ where: { id } });
  }
}
