export const ZERO_CELSIUS = 273.15;

/** A temperature sensor's law, both ways. Beyond its range `celsius` gives -Infinity or Infinity. */
export interface Curve {
  readonly lowest: number;
  readonly highest: number;
  signal(celsius: number): number;
  celsius(signal: number): number;
}

/** Coefficients run from the constant upwards. */
export function polynomial(coefficients: readonly number[], x: number): number {
  let sum = 0;
  for (let power = coefficients.length - 1; power >= 0; power--) sum = sum * x + (coefficients[power] ?? 0);
  return sum;
}

/** Published tables are rounded, so their end points may lie a little outside the range. */
const RANGE_SLACK = 0.5;

export function withinRange(celsius: number, lowest: number, highest: number): number {
  if (celsius < lowest - RANGE_SLACK) return -Infinity;
  return celsius > highest + RANGE_SLACK ? Infinity : celsius;
}

const TOLERANCE = 1e-7;
const MOST_STEPS = 20;

/** Inverts a rising law by the secant method, from a table of it with a point every degree. */
export function risingCurve(lowest: number, highest: number, signal: (celsius: number) => number): Curve {
  const first = lowest - RANGE_SLACK;
  let table: Float64Array | undefined;

  function celsius(wanted: number): number {
    const points = (table ??= Float64Array.from({ length: Math.floor(highest - lowest) + 2 }, (_, step) =>
      signal(first + step),
    ));
    let [below, above] = [0, points.length - 1];
    if (wanted < (points[below] ?? 0)) return -Infinity;
    if (wanted > (points[above] ?? 0)) return Infinity;
    while (above - below > 1) {
      const middle = (below + above) >> 1;
      if ((points[middle] ?? 0) > wanted) above = middle;
      else below = middle;
    }
    let earlier = first + above;
    let earlierMiss = (points[above] ?? 0) - wanted;
    let guess = first + below;
    let miss = (points[below] ?? 0) - wanted;
    for (let step = 0; step < MOST_STEPS && miss !== earlierMiss; step++) {
      const correction = (miss * (guess - earlier)) / (miss - earlierMiss);
      earlier = guess;
      earlierMiss = miss;
      guess -= correction;
      if (Math.abs(correction) < TOLERANCE) break;
      miss = signal(guess) - wanted;
    }
    // Rounding errors would otherwise show as 1e-15 where the answer is 0.
    return Math.round(guess * 1e6) / 1e6 + 0;
  }

  return { lowest, highest, signal, celsius };
}
