import { Controller } from '@nestjs/common';
import * as routes from '#contracts/records';
import {
  ClockCorrectionsService,
  ExportService,
  RecordRemovalService,
  RetentionService,
  TimelineService,
} from '#fleet/records';
import { sendDownload } from '../http/download.js';
import { type Call, Handles, Input, type Reply } from '../http/route.decorator.js';

@Controller()
export class RecordsController {
  constructor(
    private readonly exports: ExportService,
    private readonly timeline: TimelineService,
    private readonly corrections: ClockCorrectionsService,
    private readonly removal: RecordRemovalService,
    private readonly retention: RetentionService,
  ) {}

  @Handles(routes.exportRecords)
  async exportRecords(
    @Input() { params, query, response }: Call<typeof routes.exportRecords>,
  ): Promise<void> {
    await sendDownload(response, await this.exports.export(params.deviceId, query));
  }

  @Handles(routes.pageRecords)
  pageRecords(@Input() { params, query }: Call<typeof routes.pageRecords>): Reply<typeof routes.pageRecords> {
    return this.timeline.table(params.deviceId, query);
  }

  @Handles(routes.removeRecords)
  async removeRecords(
    @Input() { params, query }: Call<typeof routes.removeRecords>,
  ): Reply<typeof routes.removeRecords> {
    return { removed: await this.removal.removeRange(params.deviceId, query) };
  }

  @Handles(routes.getClockHistory)
  getClockHistory(
    @Input() { params }: Call<typeof routes.getClockHistory>,
  ): Reply<typeof routes.getClockHistory> {
    return this.corrections.history(params.deviceId);
  }

  @Handles(routes.shiftRecords)
  shiftRecords(
    @Input() { params, body }: Call<typeof routes.shiftRecords>,
  ): Reply<typeof routes.shiftRecords> {
    return this.corrections.shift(params.deviceId, body);
  }

  @Handles(routes.undoShift)
  undoShift(@Input() { params }: Call<typeof routes.undoShift>): Promise<void> {
    return this.corrections.undo(params.deviceId, params.timeShiftId);
  }

  @Handles(routes.getRetention)
  getRetention(@Input() { caller }: Call<typeof routes.getRetention>): Reply<typeof routes.getRetention> {
    return this.retention.get(caller.organisationId);
  }

  @Handles(routes.setRetention)
  setRetention(
    @Input() { caller, body }: Call<typeof routes.setRetention>,
  ): Reply<typeof routes.setRetention> {
    return this.retention.set(caller.organisationId, body);
  }
}
