import { type Curve, risingCurve, withinRange, ZERO_CELSIUS } from './curve.js';

/** The Callendar-Van Dusen equation. */
function platinum(highest: number, a: number, b: number, c: number): Curve {
  return risingCurve(-200, highest, (t) => 1 + a * t + b * t * t + (t < 0 ? c * (t - 100) * t ** 3 : 0));
}

/** The signal is the resistance divided by that at 0 degC. */
export const RTDS = {
  // IEC 60751.
  PT385: platinum(850, 3.9083e-3, -5.775e-7, -4.183e-12),
  // JIS C1604.
  PT392: platinum(660, 3.97478e-3, -5.8775e-7, -3.4813e-12),
  // The TK5000 characteristic, which has the logger's alpha of 0.0050.
  NI: risingCurve(-60, 250, (t) => 1 + 4.427e-3 * t + 5.172e-6 * t * t + 5.585e-9 * t ** 3),
  CU: risingCurve(-200, 260, (t) => 1 + 3.9e-3 * t),
} satisfies Record<string, Curve>;

export function steinhartHartKelvin(a: number, b: number, c: number, ohms: number): number {
  const logarithm = Math.log(ohms);
  return 1 / (a + b * logarithm + c * logarithm ** 3);
}

function thermistor(highest: number, a: number, b: number, c: number): Curve {
  const lowest = -80;
  return {
    lowest,
    highest,
    celsius: (ohms) => {
      const kelvin = steinhartHartKelvin(a, b, c, ohms);
      // A short circuit is hotter than any temperature.
      return kelvin > 0 ? withinRange(kelvin - ZERO_CELSIUS, lowest, highest) : Infinity;
    },
    signal: (celsius) => {
      // Cardano's solution of the cubic in ln R.
      const half = (a - 1 / (celsius + ZERO_CELSIUS)) / (2 * c);
      const root = Math.sqrt((b / (3 * c)) ** 3 + half * half);
      return Math.exp(Math.cbrt(root - half) - Math.cbrt(root + half));
    },
  };
}

/** The signal is in ohms. Steinhart-Hart constants of the YSI 44000 series. */
export const THERMISTORS = {
  YS01: thermistor(100, 1.7709e-3, 3.406e-4, 1.479e-7),
  YS02: thermistor(100, 1.5632e-3, 3.108e-4, 9.747e-8),
  YS03: thermistor(100, 1.313e-3, 2.906e-4, 1.023e-7),
  YS04: thermistor(200, 1.4733e-3, 2.372e-4, 1.074e-7),
  YS05: thermistor(200, 1.4051e-3, 2.369e-4, 1.019e-7),
  YS06: thermistor(250, 1.0295e-3, 2.391e-4, 1.568e-7),
  YS07: thermistor(250, 1.285e-3, 2.362e-4, 9.285e-8),
  YS16: thermistor(200, 1.1303e-3, 2.339e-4, 8.863e-8),
  YS17: thermistor(250, 1.2473e-3, 2.35e-4, 9.439e-8),
} satisfies Record<string, Curve>;

/** A thermistor's own resistance, from that measured with a resistor across it. */
export function withoutParallel(measuredOhms: number, parallelOhms: number): number {
  return measuredOhms >= parallelOhms
    ? Infinity
    : (measuredOhms * parallelOhms) / (parallelOhms - measuredOhms);
}
