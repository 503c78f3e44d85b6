import { Injectable } from '@nestjs/common';
import type { Answer, ReadRecordsRequest } from '#dt80/engine';
import { type RecordCursor, RecordsService } from '#fleet/records';

interface Place {
  readonly from: number | undefined;
  readonly after: RecordCursor | null;
}

/** A virtual logger's stores are its newest rows in the record tables. */
@Injectable()
export class StoredRecordsService {
  constructor(private readonly records: RecordsService) {}

  async answer(deviceId: string, request: ReadRecordsRequest): Promise<Answer> {
    if (request.newest === 0) return { kind: 'read-records', records: [] };
    const { job, schedule, type, to, limit } = request;
    const { from, after } = request.after
      ? (JSON.parse(request.after) as Place)
      : await this.start(deviceId, request);
    const page = await this.records.page({ deviceId, job, schedule, type, from, to }, { limit, after });
    const next = page.next ? JSON.stringify({ from, after: page.next } satisfies Place) : undefined;
    return { kind: 'read-records', records: page.records, next };
  }

  private async start(
    deviceId: string,
    { job, schedule, type, newest, from }: ReadRecordsRequest,
  ): Promise<Place> {
    const [oldest] = await this.records.times(
      { deviceId, job, schedule, type },
      { limit: newest, newest: true },
    );
    return { from: oldest ? Math.max(oldest.loggerTime, from ?? -Infinity) : from, after: null };
  }
}
