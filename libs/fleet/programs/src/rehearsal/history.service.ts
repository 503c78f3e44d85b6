import { Injectable } from '@nestjs/common';
import type { JobTerminal, Signal } from '#dt80/engine';
import { channelName, channelsIn, parseProgram, type Target } from '#dt80/language';
import { ChannelsService, RecordsService } from '#fleet/records';

const SAMPLES_IN_ALL = 300_000;
/** A reading stands for this many of its usual intervals, so that a gap in the record stays a gap. */
const STALE_AFTER_INTERVALS = 3;

export interface Replay {
  readonly signals: Signal[];
  /** By input: why history lacks all or part of it. */
  readonly causes: Map<string, string>;
}

/** By input, the name under which a job logs it as measured. Null where it is logged only after arithmetic. */
function loggedAs(job: string, target: Target): Map<string, string | null> {
  const names = new Map<string, string | null>();
  const statements = parseProgram(job, target).lines.flatMap((line) => line.statements);
  for (const channel of statements.flatMap(channelsIn)) {
    const { scaling, factor, manipulation } = channel.sampling;
    const altered = (scaling ?? factor ?? manipulation) !== undefined;
    const report = channel.reports.find(
      (one) => !(one.statistic ?? one.histogram ?? one.noLog ?? one.working),
    );
    for (const id of channel.ids) {
      const input = channelName(channel, id);
      names.set(input, names.get(input) ?? (altered || !report ? null : report.name || input));
    }
  }
  return names;
}

/** Turns a device's records back into the signals at its terminals, where that can be done. */
@Injectable()
export class HistoryService {
  constructor(
    private readonly channels: ChannelsService,
    private readonly records: RecordsService,
  ) {}

  /** `recordedBy` is the job that made the records. */
  async replay(
    deviceId: string,
    terminals: readonly JobTerminal[],
    { recordedBy, target, from, to }: { recordedBy: string; target: Target; from: number; to: number },
  ): Promise<Replay> {
    const names = loggedAs(recordedBy, target);
    const stored = await this.channels.ofDevices([deviceId]);
    const limit = Math.floor(SAMPLES_IN_ALL / Math.max(terminals.length, 1));
    const replay: Replay = { signals: [], causes: new Map() };
    for (const { channel: input, units } of terminals) {
      const name = names.get(input);
      if (name === null || units === 'Counts') {
        replay.causes.set(
          input,
          'It was scaled, summarised, counted or not logged, so the records do not give its signal',
        );
        continue;
      }
      const namesakes = stored.filter((one) => one.name === (name ?? input));
      const channel = namesakes.find((one) => one.units === units) ?? namesakes[0];
      const samples = channel ? await this.records.samples(channel.id, { from, to, limit }) : [];
      const [first, last] = [samples[0], samples.at(-1)];
      if (!first || !last) {
        replay.causes.set(input, 'The device recorded nothing from it in this period');
        continue;
      }
      if (samples.length === limit) replay.causes.set(input, `Only its first ${limit} readings were used`);
      const points = samples.map(
        ({ time, reading }) => [time, typeof reading === 'number' ? reading : null] as const,
      );
      const interval = (last.time - first.time) / (samples.length - 1);
      const staleAfter = interval > 0 ? interval * STALE_AFTER_INTERVALS : undefined;
      replay.signals.push({ channel: input, value: { kind: 'series', points, staleAfter } });
    }
    return replay;
  }
}
