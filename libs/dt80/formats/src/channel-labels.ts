import type { ChannelLabel } from './records.js';

/** Numbers the channels that share a name and units, in the order in which it is asked. */
export class ChannelCounter {
  private readonly seen = new Map<string, number>();

  label(name: string, units: string): ChannelLabel {
    const key = `${name}\n${units}`;
    const occurrence = this.seen.get(key) ?? 0;
    this.seen.set(key, occurrence + 1);
    return { name, units, occurrence };
  }
}

export function channelKey({ name, units, occurrence }: ChannelLabel): string {
  return `${name}\n${units}\n${occurrence}`;
}

/** Splits a heading such as `Flow (m3/s (Ave))` at the bracket that its last one closes. */
export function splitHeading(heading: string): { name: string; units: string } {
  let depth = 0;
  for (let index = heading.length - 1; heading.endsWith(')') && index >= 0; index--) {
    if (heading[index] === ')') depth++;
    if (heading[index] === '(' && --depth === 0) {
      if (index > 0 && heading[index - 1] !== ' ') break;
      return { name: heading.slice(0, index).trim(), units: heading.slice(index + 1, -1).trim() };
    }
  }
  return { name: heading, units: '' };
}

export function headingOf({ name, units }: ChannelLabel): string {
  // Empty brackets keep a name's own closing bracket from being read as units.
  return units !== '' || name === '' || splitHeading(name).name !== name ? `${name} (${units})` : name;
}
