import { Injectable } from '@nestjs/common';
import {
  type AlarmSettings,
  type AlarmSettingsChanges,
  HEALTH_CHECKS,
  HEALTH_KINDS,
  USUAL_MAX_AGE_HOURS,
} from '#contracts/alarms-health';
import { Clock, Database, type Sql } from '#platform';
import { SignalsService } from '../life/signals.service.js';

const USUAL: AlarmSettings = {
  logger: { enabled: true, severity: 'warning', maxAgeHours: USUAL_MAX_AGE_HOURS },
  health: Object.fromEntries(
    HEALTH_KINDS.map((kind) => {
      const { severity, threshold } = HEALTH_CHECKS[kind];
      return [kind, { enabled: true, severity, threshold: threshold?.usual ?? 0 }];
    }),
  ) as AlarmSettings['health'],
};

function merged(base: AlarmSettings, { health, logger }: AlarmSettingsChanges): AlarmSettings {
  const checks = HEALTH_KINDS.map((kind) => [kind, { ...base.health[kind], ...health?.[kind] }] as const);
  return {
    logger: { ...base.logger, ...logger },
    health: Object.fromEntries(checks) as AlarmSettings['health'],
  };
}

@Injectable()
export class AlarmSettingsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly signals: SignalsService,
  ) {}

  /** One query for any number of organisations. Returns the way to look each up. */
  async load(
    sql: Sql,
    organisationIds: readonly string[],
  ): Promise<(organisationId: string) => AlarmSettings> {
    const { rows } = await sql.query<{ id: string; settings: AlarmSettingsChanges }>(
      'SELECT organisation_id AS id, settings FROM alarm_settings WHERE organisation_id = ANY ($1::uuid[])',
      [[...new Set(organisationIds)]],
    );
    const stored = new Map(rows.map(({ id, settings }) => [id, merged(USUAL, settings)]));
    return (organisationId) => stored.get(organisationId) ?? USUAL;
  }

  async get(organisationId: string, sql = this.database.sql): Promise<AlarmSettings> {
    return (await this.load(sql, [organisationId]))(organisationId);
  }

  update(organisationId: string, changes: AlarmSettingsChanges): Promise<AlarmSettings> {
    return this.database.transaction(async (tx) => {
      const before = await this.get(organisationId, tx.sql);
      const settings = merged(before, changes);
      await tx.prisma.alarmSettings.upsert({
        where: { organisationId },
        create: { organisationId, settings },
        update: { settings },
      });
      const sources = Object.entries({ ...settings.health, logger: settings.logger });
      const off = sources.filter(([, { enabled }]) => !enabled).map(([source]) => source);
      await this.signals.withdraw(
        tx,
        'This kind of alarm was switched off',
        'organisation_id = $1 AND source = ANY ($2)',
        [organisationId, off],
      );
      if (JSON.stringify(before.health['no-data']) !== JSON.stringify(settings.health['no-data']))
        await tx.prisma.dataWatch.updateMany({
          where: { device: { organisationId } },
          data: { dueAt: this.clock.now() },
        });
      return settings;
    });
  }
}
