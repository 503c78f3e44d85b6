import { loggerOutput } from '#contracts/commands';
import { type Findings, type FixedLine, FixedReader, formatFixedLine } from '#dt80/formats';
import { redactSecrets } from '#dt80/language';
import type { LiveEvents } from '#platform';
import type { JobChannels } from '../twin/job-channels.js';
import type { LiveRecordsService } from './live-records.service.js';

const MOST_HELD_RECORDS = 5000;
const OUTPUT_EVERY_MS = 100;
const LONGEST_OUTPUT = 16 * 1024;

/** What a unit says of its own accord during one contact. */
export class LiveFeed {
  /** Set when the unit has printed scans or alarms that could not be stored as they came. */
  missedSome = false;
  private job?: { readonly name: string | null; readonly reader: FixedReader };
  /** Until the unit is known to be the right one, and its job is known. */
  private held: FixedLine[] = [];
  private output = '';

  constructor(
    private readonly deviceId: string,
    private readonly records: LiveRecordsService,
    private readonly live: LiveEvents,
    private readonly stir: () => void,
  ) {}

  followJob(name: string | null, channels: JobChannels): void {
    this.job = {
      name,
      reader: new FixedReader({ channelsOf: (_, schedule) => channels.returned.get(schedule) }),
    };
    for (const line of this.held.splice(0)) if (line.job === name) this.onRecord(line);
  }

  /** The job may be about to change, and its records with it. */
  forgetJob(): void {
    this.job = undefined;
  }

  get knowsJob(): boolean {
    return this.job !== undefined;
  }

  get jobIsInDoubt(): boolean {
    return !this.knowsJob || this.held.length > 0;
  }

  /** For records that may be of either of two jobs with one name. Those that were logged are unloaded instead. */
  dropHeld(): void {
    if (this.held.splice(0).length > 0) this.miss();
  }

  readonly onRecord = (line: FixedLine): void => {
    if (this.job?.name !== line.job) {
      if (this.held.length < MOST_HELD_RECORDS && this.held.push(line) === 1) this.stir();
      return;
    }
    const findings: Findings = { records: [], problems: [] };
    this.job.reader.take(line, 0, findings);
    if (
      !this.records.add(this.deviceId, line.job ?? undefined, findings.records) ||
      findings.records.length === 0
    )
      this.miss();
    if (this.live.isWatched(loggerOutput, this.deviceId)) this.show(formatFixedLine(line, line.body));
  };

  readonly onText = (text: string): void => {
    this.miss();
    if (this.live.isWatched(loggerOutput, this.deviceId)) this.show(text);
  };

  private miss(): void {
    if (!this.missedSome) this.stir();
    this.missedSome = true;
  }

  private show(text: string): void {
    if (this.output === '') setTimeout(() => this.publish(), OUTPUT_EVERY_MS).unref();
    if (this.output.length < LONGEST_OUTPUT) this.output += `${text}\r\n`;
  }

  private publish(): void {
    this.live.publish(loggerOutput, this.deviceId, {
      deviceId: this.deviceId,
      text: redactSecrets(this.output),
    });
    this.output = '';
  }
}
