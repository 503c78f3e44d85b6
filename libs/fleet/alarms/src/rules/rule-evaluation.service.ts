import { Injectable } from '@nestjs/common';
import { describeCondition, type RuleFields } from '#contracts/alarms-rules';
import { storableJson } from '#fleet/notifications';
import { type Channel, labelOf, type NewRecords } from '#fleet/records';
import { Clock, MINUTE, type Transaction } from '#platform';
import { groupBy } from '../group-by.js';
import type { Signal } from '../life/signals.service.js';
import { describeReading, isImmediate, oldestJudged, samplesOf } from '../sources/news.js';
import { selects, titleOf } from './rule.js';
import { type Arrival, follow, type Timeline, type Turn } from './timeline.js';

/** A rule as it applies to one device. */
interface Watcher extends Omit<RuleFields, 'deviceId' | 'tag' | 'enabled'> {
  readonly id: string;
  readonly revision: number;
  readonly deviceId: string;
  readonly organisationId: string;
  /** By channel id. */
  readonly timelines: Record<string, Timeline>;
}

const WATCHERS = `
  SELECT rule.id, revision, device.id AS "deviceId", rule.organisation_id AS "organisationId", rule.name,
    channel_name AS "channelName", units, occurrence, condition, deadband, on_delay_seconds AS "onDelaySeconds",
    off_delay_seconds AS "offDelaySeconds", max_age_hours AS "maxAgeHours", severity, instructions,
    coalesce(memory.channels, '{}') AS timelines
  FROM device
  CROSS JOIN LATERAL (SELECT * FROM alarm_rule WHERE device_id = device.id
                      UNION ALL
                      SELECT * FROM alarm_rule WHERE organisation_id = device.organisation_id AND tag = ANY (device.tags)) rule
  LEFT JOIN alarm_rule_memory memory ON memory.device_id = device.id AND memory.rule_id = rule.id
  WHERE device.id = ANY ($1::uuid[]) AND enabled`;

/** The lock holds off a change of the rule until we commit; one that came first leaves the rule out. */
const REMEMBER = `
  INSERT INTO alarm_rule_memory (device_id, rule_id, channels)
  SELECT given."deviceId", rule.id, timelines
  FROM json_to_recordset($1) given (id uuid, revision int, "deviceId" uuid, timelines jsonb)
  JOIN alarm_rule rule ON rule.id = given.id AND rule.revision = given.revision FOR KEY SHARE OF rule
  ON CONFLICT (device_id, rule_id) DO UPDATE SET channels = excluded.channels
  RETURNING rule_id AS id`;

/** A virtual device has no gaps to fill, so how far its readings have got need not be written at every scan. */
function barelyMoved(before: Timeline, after: Timeline): boolean {
  const moved = Math.abs((after.reached ?? 0) - (before.reached ?? -Infinity));
  return moved < 5 * MINUTE && before.doubtedSince === after.doubtedSince && before.anchor === after.anchor;
}

function signalOf(rule: Watcher, channel: Channel, turn: Turn): Signal {
  const identity = `${rule.deviceId}:rule:${rule.id}:${channel.id}`;
  const at = new Date(turn.sample.time);
  const value = describeReading(turn.sample.reading, channel.units);
  const channelName = labelOf(channel);
  if (turn.type === 'returns')
    return { type: 'returns', identity, at, text: `${channelName} ${value} at ${at.toISOString()}` };
  const limitText = describeCondition(rule.condition, channel.units);
  const problem = {
    organisationId: rule.organisationId,
    deviceId: rule.deviceId,
    source: 'rule',
    alarmRuleId: rule.id,
    severity: rule.severity,
    title: titleOf({ ...rule, channelName, units: channel.units }),
    detail: `${channelName} read ${value}, ${limitText}.\n${rule.instructions}`.trim(),
    channelId: channel.id,
    channelName,
    value,
    limitText,
  };
  return turn.type === 'past'
    ? { type: 'past', identity, at, problem, until: new Date(turn.until) }
    : { type: 'occurs', identity, at, problem };
}

/** Judges a whole ingest with one read and one write, however many devices, rules and records it holds. */
@Injectable()
export class RuleEvaluationService {
  constructor(private readonly clock: Clock) {}

  async signalsIn(tx: Transaction, allNews: readonly NewRecords[]): Promise<Signal[]> {
    const deviceIds = allNews.filter(({ data }) => data.length > 0).map(({ device }) => device.id);
    if (deviceIds.length === 0) return [];
    const { rows } = await tx.sql.query<Watcher>(WATCHERS, [deviceIds]);
    const watchers = groupBy(rows, ({ deviceId }) => deviceId);
    const watched = allNews.filter(({ device }) => watchers.has(device.id));
    const jumps = await this.clockJumps(tx, watched);
    const arrivedAt = this.clock.now().getTime();
    const signals = new Map<Watcher, Signal[]>();
    for (const news of watched) {
      const arrival = {
        arrivedAt,
        immediate: isImmediate(news),
        file: news.fileId,
        jumpedBack: jumps(news.device.id),
      };
      for (const rule of watchers.get(news.device.id) ?? []) {
        const oldest = oldestJudged(news, rule.maxAgeHours, arrivedAt);
        for (const [channel, samples] of samplesOf(news, (candidate) => selects(rule, candidate), oldest)) {
          const timeline = (rule.timelines[channel.id] ??= { active: false });
          const before = { ...timeline };
          const turns = follow(rule, timeline, { ...arrival, samples });
          if (news.route === 'virtual' && turns.length === 0 && barelyMoved(before, timeline)) continue;
          signals.set(rule, [
            ...(signals.get(rule) ?? []),
            ...turns.map((turn) => signalOf(rule, channel, turn)),
          ]);
        }
      }
    }
    return this.remember(tx, signals);
  }

  private async remember(tx: Transaction, signals: Map<Watcher, Signal[]>): Promise<Signal[]> {
    if (signals.size === 0) return [];
    const memories = [...signals.keys()].map(({ id, revision, deviceId, timelines }) => ({
      id,
      revision,
      deviceId,
      timelines,
    }));
    const { rows } = await tx.sql.query<{ id: string }>(REMEMBER, [storableJson(memories)]);
    const standing = new Set(rows.map(({ id }) => id));
    return [...signals].flatMap(([{ id }, ofRule]) => (standing.has(id) ? ofRule : []));
  }

  /** Observers see only new records, so a step back from a known record to a new one shows only in its mark. */
  private async clockJumps(
    tx: Transaction,
    news: readonly NewRecords[],
  ): Promise<(deviceId: string) => Arrival['jumpedBack']> {
    const deviceIds = news.filter((entry) => !isImmediate(entry)).map(({ device }) => device.id);
    const where = { deviceId: { in: deviceIds }, previousTime: { not: null } };
    const marks =
      deviceIds.length > 0
        ? await tx.prisma.recordMark.findMany({ where, orderBy: { id: 'desc' }, take: 100 })
        : [];
    return (deviceId) => (from, to) =>
      marks.some(
        ({ time, loggerTime, previousTime, ...mark }) =>
          mark.deviceId === deviceId &&
          time.getTime() === to &&
          to + ((previousTime ?? 0) - loggerTime) >= from,
      );
  }
}
