import { Injectable } from '@nestjs/common';
import type { Site, SiteFields } from '#contracts/devices';
import { Database, Refusal } from '#platform';

@Injectable()
export class SitesService {
  constructor(private readonly database: Database) {}

  async list(organisationId: string, id?: string): Promise<Site[]> {
    const { rows } = await this.database.sql.query<Site>(
      `SELECT s.id, s.name, s.latitude, s.longitude, s.notes, s.demo, count(d.id)::int AS "deviceCount",
              count(*) FILTER (WHERE d.id IN (SELECT device_id FROM device_condition))::int AS "attentionCount"
       FROM site s LEFT JOIN device d ON d.site_id = s.id
       WHERE s.organisation_id = $1 AND ($2::uuid IS NULL OR s.id = $2)
       GROUP BY s.id ORDER BY lower(s.name)`,
      [organisationId, id],
    );
    return rows;
  }

  async get(organisationId: string, id: string): Promise<Site> {
    const [site] = await this.list(organisationId, id);
    if (!site) throw new Refusal('not-found', 'No such site');
    return site;
  }

  async create(organisationId: string, fields: SiteFields): Promise<Site> {
    const site = await this.database.prisma.site.create({ data: { ...fields, organisationId } });
    return { ...site, deviceCount: 0, attentionCount: 0 };
  }

  async update(organisationId: string, id: string, changes: Partial<SiteFields>): Promise<Site> {
    await this.database.prisma.site.update({ where: { id }, data: changes });
    return this.get(organisationId, id);
  }

  async remove(id: string): Promise<void> {
    await this.database.prisma.site.deleteMany({ where: { id } });
  }
}
