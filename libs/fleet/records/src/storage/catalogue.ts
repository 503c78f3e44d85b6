import { randomUUID } from 'node:crypto';
import { type ChannelLabel, type LoggerTime, type Reading, READING_ERROR } from '#dt80/formats';
import type { DeviceRef } from '#fleet/devices';
import type { Row } from '#platform';
import type { Zone } from '../time/zone.js';

export type Channel = Readonly<Row.Channel>;
export type Cell = Reading | null;
type Shift = Pick<Row.TimeShift, 'fromTime' | 'toTime' | 'fromSequence' | 'beforeSequence' | 'milliseconds'>;

export interface LayoutRow {
  readonly layout: number;
  readonly schedule: string | null;
  readonly job: string | null;
  readonly slots: readonly number[];
  readonly decimals: readonly (number | null)[];
}

/** The columns that a kind of record has. Alarms have a layout without any. */
export interface Layout extends LayoutRow {
  /** As the logger named them. */
  readonly labels: readonly ChannelLabel[];
  /** After merging. */
  readonly channels: readonly Channel[];
  readonly hasFaultNumbers: boolean;
  /** From fixed-format records whose job was not known, so that its channels have only numbers. */
  readonly isUnnamed: boolean;
}

export interface CatalogueRows {
  readonly channels: Channel[];
  readonly layouts: LayoutRow[];
  readonly shifts: Shift[];
}

/** A fault number may have been through the logger's 32-bit floats. The SQL view uses the same figure. */
export const FAULT_NUMBER_TOLERANCE = 2e-7;

/** Postgres cannot hold a NUL in text. */
export function storable(text: string): string {
  return text.replaceAll('\0', '\ufffd');
}

export function withFaultNumber<Value extends Cell>(channel: Channel, value: Value): Value | Reading {
  if (typeof value !== 'number') return value;
  const isFault = channel.faultNumbers.some(
    (fault) => Math.abs(value - fault) <= Math.abs(fault) * FAULT_NUMBER_TOLERANCE,
  );
  return isFault ? READING_ERROR : value;
}

/** Stored values stay as the logger gave them, so that a fault number can be taken back. */
export function withFaultNumbers(layout: Layout, values: readonly Cell[]): readonly Cell[] {
  if (!layout.hasFaultNumbers) return values;
  return layout.channels.map((channel, column) => withFaultNumber(channel, values[column] ?? null));
}

export function labelOf({ displayName, name, occurrence }: Channel): string {
  return displayName ?? (occurrence === 0 ? name : `${name} #${occurrence + 1}`);
}

const channelKey = ({ name, units, occurrence }: ChannelLabel): string =>
  storable(`${occurrence}\n${name}\n${units}`);
const layoutKey = ({ schedule, job, slots, decimals }: Omit<LayoutRow, 'layout'>): string =>
  `${schedule ?? ''}\n${job ?? ''}\n${slots.join()}\n${decimals.join()}`;

/**
 * All that is needed to read and write one device's records. Any change gives it a new random revision, so a cached
 * one whose transaction was rolled back never matches the database again.
 */
export class Catalogue {
  readonly channels: Channel[];
  readonly layouts: Layout[] = [];
  readonly shifts: readonly Shift[];
  private readonly channelsByKey: Map<string, Channel>;
  private readonly layoutsByKey = new Map<string, Layout>();
  private readonly lastLayouts = new Map<
    string | null,
    { labels: readonly ChannelLabel[]; layout: Layout }
  >();
  private saved: { channels: number; layouts: number };

  constructor(
    readonly device: DeviceRef,
    /** Stands for the device in the large tables. */
    readonly key: number,
    public revision: string,
    readonly zone: Zone,
    rows: CatalogueRows,
  ) {
    this.channels = rows.channels;
    this.shifts = rows.shifts;
    this.channelsByKey = new Map(rows.channels.map((channel) => [channelKey(channel), channel]));
    for (const layout of rows.layouts) this.addLayout(layout);
    this.saved = { channels: this.channels.length, layouts: this.layouts.length };
  }

  layout(number: number): Layout {
    const layout = this.layouts[number];
    if (!layout) throw new Error(`Device ${this.device.id} has no layout ${number}`);
    return layout;
  }

  /** The channel itself, or the one that it was merged into. */
  resolve(channel: Channel): Channel {
    return (channel.mergedInto ? this.channels.find(({ id }) => id === channel.mergedInto) : null) ?? channel;
  }

  /** Adds whatever is new. Only for the holder of the device's lock. */
  layoutFor(schedule: string | null, job: string | null, labels: readonly ChannelLabel[]): Layout {
    const last = labels.length > 0 ? this.lastLayouts.get(schedule) : undefined;
    if (last?.labels === labels && last.layout.job === job) return last.layout;
    const slots =
      this.slotsInWholeJob(schedule, job, labels) ??
      (job === null ? this.slotsInOtherCase(labels) : undefined) ??
      labels.map((label) => this.channelFor(label).slot);
    const shape = { schedule, job, slots, decimals: labels.map(({ decimals }) => decimals ?? null) };
    let layout = this.layoutsByKey.get(layoutKey(shape));
    if (!layout) {
      this.revision = randomUUID();
      layout = this.addLayout({ ...shape, layout: this.layouts.length });
    }
    if (labels.length > 0) this.lastLayouts.set(schedule, { labels, layout });
    return layout;
  }

  shiftOf(time: LoggerTime, sequence: number): number {
    let total = 0;
    for (const shift of this.shifts) {
      const inRun = sequence >= (shift.fromSequence ?? 0) && sequence < (shift.beforeSequence ?? Infinity);
      if (inRun && time >= shift.fromTime && time <= shift.toTime) total += shift.milliseconds;
    }
    return total;
  }

  /** Hands over what has been added since the last call. */
  takeUnsaved(): { channels: Channel[]; layouts: Layout[] } {
    const { channels, layouts } = this.saved;
    this.saved = { channels: this.channels.length, layouts: this.layouts.length };
    return { channels: this.channels.slice(channels), layouts: this.layouts.slice(layouts) };
  }

  /** A file of one store cannot count the namesakes that its channels have in earlier schedules. */
  private slotsInWholeJob(
    schedule: string | null,
    job: string | null,
    labels: readonly ChannelLabel[],
  ): readonly number[] | undefined {
    if (schedule === null) return undefined;
    const fits = ({ name, units, occurrence }: ChannelLabel, column: number): boolean => {
      const label = labels[column];
      return label?.name === name && label.units === units && label.occurrence <= occurrence;
    };
    return this.layouts.findLast(
      (known) =>
        known.schedule === schedule &&
        known.job === (job ?? known.job) &&
        known.labels.length === labels.length &&
        known.labels.every(fits),
    )?.slots;
  }

  /** A spreadsheet's headings may have been put in capitals, or in lower case, throughout. */
  private slotsInOtherCase(labels: readonly ChannelLabel[]): readonly number[] | undefined {
    if (labels.every((label) => this.channelsByKey.has(channelKey(label)))) return undefined;
    const names = (all: readonly ChannelLabel[]): string => all.map(({ name }) => name).join('\n');
    const folded = (all: readonly ChannelLabel[]): string => all.map(channelKey).join().toLowerCase();
    const isRecased = (one: string, other: string): boolean =>
      one === other.toUpperCase() || one === other.toLowerCase();
    return this.layouts.findLast(
      ({ labels: known }) =>
        folded(known) === folded(labels) &&
        names(known) !== names(labels) &&
        (isRecased(names(labels), names(known)) || isRecased(names(known), names(labels))),
    )?.slots;
  }

  private channelFor(label: ChannelLabel): Channel {
    const key = channelKey(label);
    const known = this.channelsByKey.get(key);
    if (known) return known;
    this.revision = randomUUID();
    const channel = {
      id: randomUUID(),
      organisationId: this.device.organisationId,
      deviceId: this.device.id,
      slot: this.channels.length,
      name: storable(label.name),
      units: storable(label.units),
      occurrence: label.occurrence,
      displayName: null,
      faultNumbers: [],
      mergedInto: null,
    };
    this.channels.push(channel);
    this.channelsByKey.set(key, channel);
    return channel;
  }

  private addLayout(row: LayoutRow): Layout {
    const logged = row.slots.flatMap((slot) => this.channels[slot] ?? []);
    const channels = logged.map((channel) => this.resolve(channel));
    const layout = {
      ...row,
      labels: logged.map(({ name, units, occurrence }, column) => {
        const decimals = row.decimals[column] ?? null;
        return decimals === null ? { name, units, occurrence } : { name, units, occurrence, decimals };
      }),
      channels,
      isUnnamed: channels.length > 0 && channels.every(({ name }) => /^.#\d+$/.test(name)),
      hasFaultNumbers: channels.some(({ faultNumbers }) => faultNumbers.length > 0),
    };
    this.layouts.push(layout);
    this.layoutsByKey.set(layoutKey(row), layout);
    return layout;
  }
}
