import type { Series } from '#contracts/records-channels';

export interface Line {
  label: string;
  units: string;
  axis: 'left' | 'right';
  series: Pick<Series, 'channelId' | 'bucketMs' | 'times' | 'min' | 'max' | 'mean'>;
}

/** For light, then for dark. Red and orange come last, as they mean trouble elsewhere. */
const COLOURS = [
  ['#1d6fb0', '#6db3ee'],
  ['#a88400', '#e0c85a'],
  ['#b5479b', '#ea94d6'],
  ['#0f8a72', '#4fd0b4'],
  ['#6a4fc4', '#ad9cf0'],
  ['#55616e', '#b3bdc8'],
  ['#5c8a14', '#a5d45c'],
  ['#b5541c', '#f29d68'],
] as const;

export const MOST_LINES = 16;

export function colourOf(index: number, scheme: 'light' | 'dark'): string {
  return COLOURS[index % COLOURS.length]?.[scheme === 'light' ? 0 : 1] ?? 'gray';
}

/** The first channel's units take the left axis, and any others the right. */
export function axisFor(units: string, all: readonly { units: string }[]): Line['axis'] {
  return units === all[0]?.units ? 'left' : 'right';
}

export function extremesOf({ series }: Line): { least: number | null; most: number | null } {
  const [lows, highs] = [
    series.min.filter((low) => low !== null),
    series.max.filter((high) => high !== null),
  ];
  return lows.length > 0
    ? { least: Math.min(...lows), most: Math.max(...highs) }
    : { least: null, most: null };
}

/** The last point at or before a time; without one, the last that has a value. */
export function indexAt({ series }: Line, time: number | null): number {
  return time === null
    ? series.mean.findLastIndex((mean) => mean !== null)
    : series.times.findLastIndex((at) => at <= time);
}
