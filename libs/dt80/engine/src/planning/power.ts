const ANALOG_CHANNELS = [0, 5, 30, 300];
/** 0 is a continuous schedule. */
const SCAN_SECONDS = [0, 1, 5, 10, 60, 600, 3600, 36_000];

/** The manual's average draw of the core hardware in mW, by supply: a row a scan rate, a column a channel count. */
const CORE_MILLIWATTS = {
  12: [
    [1800, 2300, 2260, 2260],
    [520, 950, 2260, 2260],
    [310, 420, 800, 2260],
    [190, 240, 430, 2260],
    [85, 90, 120, 470],
    [62, 63, 65, 100],
    [61, 61, 61, 67],
    [60, 60, 60, 60],
  ],
  24: [
    [2200, 2800, 2760, 2760],
    [730, 1250, 2760, 2760],
    [530, 650, 1080, 2760],
    [390, 450, 670, 2760],
    [275, 290, 320, 720],
    [253, 253, 255, 300],
    [250, 250, 250, 255],
    [250, 250, 250, 250],
  ],
};
const ASLEEP_MILLIWATTS = { battery: 2, 12: 60, 24: 250 };
const ACTIVE_MILLIWATTS = { battery: 1200, 12: 1800 };
/** A CEM20 in use, and the 12 V output that feeds it. */
const EXPANSION_MILLIWATTS = { 12: 350 + 550, 24: 350 + 700 };
const BATTERY_VOLTS = 6;
/** Fitted to the battery lives in the manual's specification. */
const USABLE_CHARGE = 0.8;

export interface ScanLoad {
  readonly seconds: number;
  /** A channel on a CEM20 counts twice. */
  readonly analogChannels: number;
  readonly usesExpansion?: boolean;
}

function interpolate(steps: readonly number[], values: readonly number[], at: number): number {
  const above = steps.findIndex((step) => step > at);
  if (above < 0) return values.at(-1) ?? 0;
  const [from = 0, to = 0] = steps.slice(above - 1);
  const [low = 0, high = 0] = values.slice(above - 1);
  return low + ((high - low) * (at - from)) / (to - from);
}

/** Each schedule adds what it draws beyond sleep, up to a logger that never rests. */
export function averageMilliwatts(loads: readonly ScanLoad[], volts: 12 | 24): number {
  const table = CORE_MILLIWATTS[volts];
  const asleep = ASLEEP_MILLIWATTS[volts];
  const neverResting = Math.max(...table.flat()) - asleep;
  const beyondSleep = (some: readonly ScanLoad[]): number => {
    const total = some.reduce((sum, { seconds, analogChannels }) => {
      const byRate = table.map((row) => interpolate(ANALOG_CHANNELS, row, analogChannels));
      return sum + interpolate(SCAN_SECONDS, byRate, seconds) - asleep;
    }, 0);
    return Math.min(total, neverResting);
  };
  const shareExpanded = beyondSleep(loads.filter(({ usesExpansion }) => usesExpansion)) / neverResting;
  return asleep + beyondSleep(loads) + shareExpanded * EXPANSION_MILLIWATTS[volts];
}

/** On the internal battery alone. The 12 V figure is scaled as the manual's power states are. */
export function batteryDays(loads: readonly ScanLoad[], ampereHours: number): number {
  const awake = averageMilliwatts(loads, 12) - ASLEEP_MILLIWATTS[12];
  const milliwatts = ASLEEP_MILLIWATTS.battery + (awake * ACTIVE_MILLIWATTS.battery) / ACTIVE_MILLIWATTS[12];
  return (USABLE_CHARGE * ampereHours * BATTERY_VOLTS * 1000) / milliwatts / 24;
}
