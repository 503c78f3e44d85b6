import { Injectable, type OnModuleInit } from '@nestjs/common';
import type { z } from 'zod';
import type { clockHistory, NewTimeShift, timeShift } from '#contracts/records';
import { formatLoggerTime } from '#dt80/formats';
import { DeviceLifecycleService } from '#fleet/devices';
import { Clock, Database, DAY, LiveEvents, Refusal, type Row, SECOND, type Transaction } from '#platform';
import type { Head } from '../storage/head.js';
import { HeadsService } from '../storage/heads.service.js';
import { applyShifts, applyZone } from './retiming.js';
import { rebuildSummaries } from './summaries.js';

type TimeShift = z.input<typeof timeShift>;

const MOST_JUMPS = 200;
const MOST_SHIFTS = 100;

function shown(shift: Row.TimeShift): TimeShift {
  const side = shift.beforeSequence === null ? 'after' : 'before';
  return {
    ...shift,
    from: formatLoggerTime(shift.fromTime),
    to: formatLoggerTime(shift.toTime),
    seconds: shift.milliseconds / SECOND,
    sideOfJump: (shift.beforeSequence ?? shift.fromSequence) === null ? null : side,
  };
}

/** Puts records at the right instant after the fact: for a corrected time zone, or a clock that was wrong. */
@Injectable()
export class ClockCorrectionsService implements OnModuleInit {
  constructor(
    private readonly database: Database,
    private readonly heads: HeadsService,
    private readonly lifecycle: DeviceLifecycleService,
    private readonly live: LiveEvents,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.lifecycle.observe({
      created: (tx, device) => this.heads.create(tx.sql, [device.id]),
      updated: async (tx, device, before) => {
        if (device.timeZone === before.timeZone) return;
        const head = await this.heads.revise(tx, device.id);
        await applyZone(tx.sql, head);
        await this.conclude(tx, head);
      },
    });
  }

  async history(deviceId: string): Promise<z.input<typeof clockHistory>> {
    const { recordMark, timeShift } = this.database.prisma;
    const jumps = await recordMark.findMany({
      where: { deviceId, kind: 'clock-jump' },
      orderBy: { sequence: 'desc' },
      take: MOST_JUMPS,
    });
    const shifts = await timeShift.findMany({ where: { deviceId }, orderBy: { id: 'desc' } });
    return {
      jumps: jumps.map((jump) => ({
        ...jump,
        from: formatLoggerTime(jump.previousTime ?? jump.loggerTime),
        to: formatLoggerTime(jump.loggerTime),
      })),
      shifts: shifts.map(shown),
    };
  }

  shift(deviceId: string, { from, to, seconds, reason, jump }: NewTimeShift): Promise<TimeShift> {
    return this.database.transaction(async (tx) => {
      const before = await this.heads.lockOne(tx, deviceId);
      if (before.catalogue.shifts.length >= MOST_SHIFTS)
        throw new Refusal('conflict', `A device can have ${MOST_SHIFTS} shifts; undo one first`);
      const mark =
        jump && (await tx.prisma.recordMark.findFirst({ where: { id: jump.recordMarkId, deviceId } }));
      if (mark === null) throw new Refusal('not-found', 'This device has no such clock jump');
      const shift = await tx.prisma.timeShift.create({
        data: {
          organisationId: before.catalogue.device.organisationId,
          deviceId,
          fromTime: from,
          toTime: to,
          fromSequence: jump?.side === 'after' ? mark?.sequence : null,
          beforeSequence: jump?.side === 'before' ? mark?.sequence : null,
          milliseconds: Math.round(seconds * SECOND),
          reason,
          createdAt: this.clock.now(),
        },
      });
      await this.applyChange(tx, before, shift);
      return shown(shift);
    });
  }

  undo(deviceId: string, timeShiftId: string): Promise<void> {
    return this.database.transaction(async (tx) => {
      const before = await this.heads.lockOne(tx, deviceId);
      const shift = await tx.prisma.timeShift.findFirst({ where: { id: timeShiftId, deviceId } });
      if (!shift) throw new Refusal('not-found', 'This device has no such shift');
      await tx.prisma.timeShift.delete({ where: { id: shift.id } });
      await this.applyChange(tx, before, shift);
    });
  }

  private async applyChange(tx: Transaction, before: Head, shift: Row.TimeShift): Promise<void> {
    const head = await this.heads.revise(tx, shift.deviceId);
    await applyShifts(tx.sql, before.catalogue, head.catalogue, { from: shift.fromTime, to: shift.toTime });
    await this.conclude(tx, head);
  }

  private async conclude(tx: Transaction, head: Head): Promise<void> {
    await rebuildSummaries(tx.sql, head, this.clock.after(DAY).getTime());
    await this.heads.save(tx, [head]);
    const { organisationId, id } = head.catalogue.device;
    tx.afterCommit(() => {
      for (const topic of ['records', 'channels']) this.live.changed(organisationId, topic, id);
    });
  }
}
