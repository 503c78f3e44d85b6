import { Injectable } from '@nestjs/common';
import type { DeviceRef } from '#fleet/devices';
import { cut, oneLine, storable } from '#fleet/notifications';
import type { NewRecords, StoredAlarm } from '#fleet/records';
import { Clock, Database, DAY, SECOND, type Transaction } from '#platform';
import { type Signal, SignalsService } from '../life/signals.service.js';
import { AlarmSettingsService } from './alarm-settings.service.js';
import { inLoggedOrder, isImmediate, oldestJudged } from './news.js';

/** `time` is in UTC milliseconds. */
type LoggerAlarm = Pick<StoredAlarm, 'time' | 'number' | 'state' | 'text'>;

export interface LoggerAlarms extends Pick<NewRecords, 'device' | 'route'> {
  readonly alarms: readonly LoggerAlarm[];
}

const STILL_TRUE = 2;
const BECAME_FALSE = 3;
const LONGEST_TITLE = 100;
/** The bell, tab and line ends that jobs put into alarm texts, as stored records spell them. */
const CARET_CONTROLS = /(\^[GIJM])+/g;

/** Without a number only its words tell an alarm apart, and the figures among them vary. */
function identityOf({ id }: DeviceRef, { number, text }: LoggerAlarm): string {
  const name = number > 0 ? number : cut(oneLine(storable(text)).replace(/[-+.\d]+/g, '#'), LONGEST_TITLE);
  return `${id}:logger:${name}`;
}

/** The alarms of loggers' own jobs. */
@Injectable()
export class LoggerAlarmsService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly settings: AlarmSettingsService,
    private readonly signals: SignalsService,
  ) {}

  /** For alarms that a logger raises but does not log. Those that pass through ingest are seen there. */
  async report(tx: Transaction, news: readonly LoggerAlarms[]): Promise<void> {
    await this.signals.apply(tx, await this.signalsIn(tx, news));
  }

  async signalsIn(tx: Transaction, allNews: readonly LoggerAlarms[]): Promise<Signal[]> {
    const withAlarms = allNews.filter(({ alarms }) => alarms.length > 0);
    if (withAlarms.length === 0) return [];
    const settingsOf = await this.settings.load(
      tx.sql,
      withAlarms.map(({ device }) => device.organisationId),
    );
    const lastRaised = await this.lastRaised(
      tx,
      withAlarms.filter((news) => !isImmediate(news)),
    );
    return withAlarms.flatMap((news) => {
      const { id: deviceId, organisationId } = news.device;
      const { enabled, severity, maxAgeHours } = settingsOf(organisationId).logger;
      const oldest = oldestJudged(news, maxAgeHours, this.clock.now().getTime());
      return inLoggedOrder(news.alarms.filter(({ time }) => enabled && time >= oldest)).flatMap(
        (alarm): Signal[] => {
          const identity = identityOf(news.device, alarm);
          const at = new Date(alarm.time);
          const sinceLast =
            alarm.time - (isImmediate(news) ? -Infinity : (lastRaised.get(identity) ?? -Infinity));
          if (alarm.state === BECAME_FALSE) return sinceLast < 0 ? [] : [{ type: 'returns', identity, at }];
          // The store cuts an alarm's text and a live line may cut its time, so ingest can take the two for different.
          if (Math.abs(sinceLast) < SECOND || (sinceLast < 0 && alarm.state === STILL_TRUE)) return [];
          const name = alarm.number > 0 ? `Alarm ${alarm.number}` : 'An alarm';
          const text = oneLine(alarm.text.replace(CARET_CONTROLS, ' '));
          const title = cut(text, LONGEST_TITLE) || name;
          const detail = `${name} of the logger's job${text ? `: ${text}` : ''}`;
          const problem = { organisationId, deviceId, source: 'logger', severity, title, detail };
          if (sinceLast < 0) return [{ type: 'past', identity, at, until: at, problem }];
          return [{ type: alarm.state === STILL_TRUE ? 'present' : 'occurs', identity, at, problem }];
        },
      );
    });
  }

  /** With P9 at its default a logger never says that an alarm has ended, and it would stay on the list for ever. */
  closeUnreturned(): Promise<void> {
    const where = `source = 'logger' AND state = 'acknowledged' AND raised_at < $1 AND NOT EXISTS (
      SELECT FROM alarm same JOIN alarm_event ON alarm_id = same.id
      WHERE same.device_id = alarm.device_id AND same.identity = alarm.identity AND type = 'returned')`;
    const reason = 'Acknowledged and a day old; the logger does not report its return';
    return this.database.transaction((tx) =>
      this.signals.withdraw(tx, reason, where, [this.clock.after(-DAY)]),
    );
  }

  private async lastRaised(tx: Transaction, news: readonly LoggerAlarms[]): Promise<Map<string, number>> {
    if (news.length === 0) return new Map();
    const { rows } = await tx.sql.query<{ identity: string; at: Date }>(
      `SELECT DISTINCT ON (identity) identity, occurred_at AS at FROM alarm
       WHERE device_id = ANY ($1::uuid[]) AND source = 'logger' ORDER BY identity, raised_at DESC`,
      [news.map(({ device }) => device.id)],
    );
    return new Map(rows.map(({ identity, at }) => [identity, at.getTime()]));
  }
}
