import type { RouteFields } from '#contracts/alarms-routing';
import type { Prisma, Row } from '#platform';
import type { AlarmChanges } from '../life/alarm-store.service.js';
import { type Alarm, dampingMs, restore, silence, WAITING_STATES } from '../life/transitions.js';
import type { Directory, Recipient } from './directory.js';
import { callsDue, type NoticeKind, OPERATORS, type Placement, routesFor } from './escalation.js';
import { afterQuietHours } from './on-call.js';

export interface Surroundings {
  readonly directory: Directory;
  readonly routes: readonly RouteFields[];
  /** Those in force now. */
  readonly windows: readonly Row.MaintenanceWindow[];
}

/** Works out, for the due alarms of one organisation, whom to tell and when to look again. It reads and writes nothing. */
export class Dispatcher {
  readonly notices: Prisma.AlarmNoticeCreateManyInput[] = [];
  private readonly told = new Set<string>();

  constructor(
    private readonly surroundings: Surroundings,
    private readonly changes: AlarmChanges,
    private readonly now: Date,
  ) {}

  /** `awaitingClear` are the notices of those who were last told that it is active. Returns whether they now hear otherwise. */
  attend(alarm: Alarm, device: Placement | undefined, awaitingClear: readonly Row.AlarmNotice[]): boolean {
    this.changes.touch(alarm);
    this.followSilence(alarm, device);
    const routes = routesFor(alarm, device, this.surroundings.routes);
    const nextCall = WAITING_STATES.includes(alarm.state) ? this.escalate(alarm, routes) : Infinity;
    const clears = alarm.clearNoticeAt !== null && alarm.clearNoticeAt <= this.now;
    if (clears) {
      alarm.clearNoticeAt = null;
      for (const { groupKey, ...notice } of awaitingClear)
        this.tell(alarm, notice, 'cleared', { grouped: groupKey !== null, notifyCleared: false });
    }
    const next = Math.min(
      nextCall,
      ...[alarm.clearNoticeAt, alarm.silentUntil].map((at) => at?.getTime() ?? Infinity),
    );
    alarm.dueAt = next === Infinity ? null : new Date(next);
    return clears;
  }

  private followSilence(alarm: Alarm, device: Placement | undefined): void {
    const windows = this.surroundings.windows.filter(({ siteId, tag }) =>
      tag === null ? siteId === device?.siteId : device?.tags.includes(tag),
    );
    const shelfEnded =
      alarm.state === 'shelved' && alarm.silentUntil !== null && alarm.silentUntil <= this.now;
    if (shelfEnded || (alarm.state === 'suppressed' && windows.length === 0)) {
      restore(alarm, this.now);
      this.changes.note(alarm, 'restored', shelfEnded ? 'Shelving has ended' : 'Maintenance has ended');
    }
    const [window] = windows;
    const calling = alarm.state === 'unacknowledged' || (alarm.state === 'returned' && alarm.unannounced);
    if (!window || !(calling || alarm.state === 'suppressed')) return;
    if (calling) this.changes.note(alarm, 'suppressed', window.reason);
    silence(alarm, 'suppressed', window.endsAt);
  }

  /** Returns when it is next due. */
  private escalate(alarm: Alarm, routes: readonly RouteFields[]): number {
    const announcing = alarm.unannounced;
    if (announcing) {
      const notBefore = (alarm.announcedAt?.getTime() ?? 0) + dampingMs(alarm);
      if (notBefore > this.now.getTime()) return notBefore;
      Object.assign(alarm, {
        unannounced: false,
        announcedAt: this.now,
        escalatedUntil: null,
        clearNoticeAt: null,
      });
      alarm.announcements++;
    }
    // Only a critical alarm is worth waking more people for once it has cleared.
    const persists = alarm.active || alarm.severity === 'critical';
    if (!alarm.announcedAt || !(announcing || persists)) return Infinity;
    const start = alarm.announcedAt.getTime();
    const done = alarm.escalatedUntil ? alarm.escalatedUntil.getTime() - start : -1;
    alarm.escalatedUntil = this.now;
    const waits = routes.map((route) => this.followRoute(alarm, route, done, this.now.getTime() - start));
    return persists ? start + Math.min(...waits) : Infinity;
  }

  private followRoute(alarm: Alarm, route: RouteFields, done: number, elapsed: number): number {
    const { directory } = this.surroundings;
    const { calls, next } = callsDue(route, done, elapsed);
    for (const { kind, targets } of calls) {
      const named = targets.flatMap((target) => directory.reach(target));
      const recipients = named.length > 0 ? named : directory.reach(OPERATORS);
      for (const recipient of recipients) this.tell(alarm, recipient, kind, route);
      const names = recipients.map(({ recipientName }) => recipientName).join(', ') || 'nobody';
      if (kind === 'escalated' || (kind === 'raised' && named.length === 0)) {
        const missed = named.length === 0 ? ', since the step reaches nobody' : '';
        this.changes.note(alarm, 'escalated', `Route "${route.name}": sent to ${names}${missed}`);
      }
    }
    return next;
  }

  private tell(
    alarm: Alarm,
    { notificationChannelId, address, userId, recipientName }: Recipient,
    kind: NoticeKind,
    { grouped, notifyCleared }: Pick<RouteFields, 'grouped' | 'notifyCleared'>,
  ): void {
    const destination = `${notificationChannelId} ${address}`;
    const aboutItself = alarm.source === 'channel-failing' && alarm.identity.endsWith(notificationChannelId);
    if (aboutItself || this.told.has(`${alarm.id} ${destination}`)) return;
    this.told.add(`${alarm.id} ${destination}`);
    const quietHours =
      alarm.severity === 'critical' ? null : this.surroundings.directory.quietHoursOf(userId);
    this.notices.push({
      alarmId: alarm.id,
      notificationChannelId,
      address,
      userId,
      recipientName,
      kind,
      groupKey: grouped ? `${destination} ${alarm.source} ${alarm.severity} ${kind}` : null,
      awaitsClearing: notifyCleared,
      dueAt: quietHours ? afterQuietHours(quietHours, this.now) : this.now,
    });
  }
}
