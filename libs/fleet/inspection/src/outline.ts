import type { Outline, Twin } from '#contracts/twins-parts';
import {
  type ChannelView,
  fitted,
  type Logger,
  type LoggerView,
  type Screen,
  signOnScreen,
} from '#dt80/engine';
import { FAULT_WORDS } from '#dt80/formats';
import { type ChannelState, type Sample, shownReading } from '#fleet/records';
import { shownText } from '#fleet/twins';

type FunctionKeys = Outline['functionKeys'];

const SHOWN_DIGITS = 6;

const latestOf = (sample: Sample | null): Outline['channels'][number]['latest'] =>
  sample && { time: new Date(sample.time), ...shownReading(sample.reading) };

const keysOf = ({ console }: LoggerView): FunctionKeys =>
  console.functionKeys.map((key) => ({ ...key, commands: shownText(key.commands) }));

export function outlineOfVirtual(logger: Logger, view: LoggerView): Outline {
  const clockOffset = logger.clock - logger.time;
  return {
    schedules: [...view.schedules],
    channels: view.channels.map(({ time, value, ...channel }) => ({
      ...channel,
      latest: latestOf(time === null ? null : { time: time - clockOffset, reading: value }),
    })),
    display: view.display.map((screen) => [...screen]),
    functionKeys: keysOf(view),
  };
}

/** Channels that share a name and units are told apart by their order, as in a file. */
function samplesOf({ channels }: LoggerView, collected: readonly ChannelState[]): Map<ChannelView, Sample> {
  const samples = new Map<ChannelView, Sample>();
  const unmatched = new Set(collected);
  for (const channel of channels.filter(({ logged }) => logged)) {
    const match = [...unmatched].find(({ name, units }) => name === channel.name && units === channel.units);
    if (match) unmatched.delete(match);
    if (match?.latest) samples.set(channel, match.latest);
  }
  return samples;
}

function channelScreen({ name, input, units }: ChannelView, { reading }: Sample): Screen {
  const figure = typeof reading === 'number' ? Number(reading.toPrecision(SHOWN_DIGITS)) : reading;
  const value = typeof figure === 'object' ? FAULT_WORDS[figure.quality] : `${figure} ${units}`;
  return [name === input ? `Channel ${input}` : name, value];
}

/** Later firmware keeps keys in the profile, where the job's own do not show. */
function keysInProfile({ profile }: Twin): FunctionKeys {
  const entries = profile?.value.filter(({ section }) => section === 'FUNCTION') ?? [];
  return entries.flatMap(({ key, value: commands }) => {
    const number = Number(/^F(\d+)_COMMAND$/.exec(key)?.[1]);
    const label = entries.find((entry) => entry.key === `F${number}_LABEL`)?.value ?? '';
    return number && commands ? { number, label, commands } : [];
  });
}

/** `view` is of a scratch logger that was given the unit's job. No command reads a unit's display, so it is redrawn. */
export function outlineOfUnit(view: LoggerView, twin: Twin, collected: readonly ChannelState[]): Outline {
  const samples = samplesOf(view, collected);
  const volts = twin.power?.value.batteryVolts;
  const screens: Screen[] = [
    signOnScreen(view.target.model, twin.identity?.value.version ?? '', twin.job?.value.name),
    ...(volts ? [['Battery:', `${volts.toFixed(1)}V`] as const] : []),
    ...[...samples].map(([channel, sample]) => channelScreen(channel, sample)),
  ];
  const keys = new Map([...keysOf(view), ...keysInProfile(twin)].map((key) => [key.number, key]));
  return {
    schedules: [...view.schedules],
    channels: view.channels.map((channel) => ({
      ...channel,
      alarm: channel.alarm && { number: channel.alarm.number, active: null },
      latest: latestOf(samples.get(channel) ?? null),
    })),
    display: view.display.length > 0 ? screens.map(fitted) : [],
    functionKeys: [...keys.values()].sort((one, other) => one.number - other.number),
  };
}
