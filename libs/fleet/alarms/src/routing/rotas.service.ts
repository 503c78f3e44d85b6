import { Injectable } from '@nestjs/common';
import type { RotaFields } from '#contracts/alarms-routing';
import { Clock, Database, Refusal, type Row } from '#platform';
import { type Rota, rotaOf, routeOf } from './directory.js';
import { type Shift, shiftsFrom } from './on-call.js';

type RotaView = Rota & { shifts: Shift[] };

const SHIFTS_SHOWN = 6;

@Injectable()
export class RotasService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async list(organisationId: string): Promise<RotaView[]> {
    const rows = await this.database.prisma.alarmRota.findMany({
      where: { organisationId },
      orderBy: { name: 'asc' },
    });
    return Promise.all(rows.map((row) => this.withShifts(row)));
  }

  /** Adds a rota, or replaces the one with this id. */
  async save(organisationId: string, fields: RotaFields, id?: string): Promise<RotaView> {
    const { alarmRota } = this.database.prisma;
    const data = { ...fields, organisationId };
    return this.withShifts(
      await (id ? alarmRota.update({ where: { id }, data }) : alarmRota.create({ data })),
    );
  }

  async remove(organisationId: string, id: string): Promise<void> {
    const { alarmRota, alarmRoute } = this.database.prisma;
    const user = (await alarmRoute.findMany({ where: { organisationId } }))
      .map(routeOf)
      .find(({ steps }) =>
        steps.some(({ targets }) =>
          targets.some((target) => target.type === 'rota' && target.alarmRotaId === id),
        ),
      );
    if (user) throw new Refusal('conflict', `The route "${user.name}" uses this rota`);
    await alarmRota.delete({ where: { id } });
  }

  private async withShifts(row: Row.AlarmRota): Promise<RotaView> {
    const where = { organisationId: row.organisationId };
    const rota = rotaOf(row, await this.database.prisma.user.findMany({ where, select: { id: true } }));
    return { ...rota, shifts: shiftsFrom(rota, this.clock.now(), SHIFTS_SHOWN) };
  }
}
