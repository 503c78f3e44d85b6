import { type Curve, withinRange, ZERO_CELSIUS } from './curve.js';

function linear(lowest: number, highest: number, perDegree: number, atZero = 0): Curve {
  return {
    lowest,
    highest,
    signal: (celsius) => atZero + perDegree * celsius,
    celsius: (signal) => withinRange((signal - atZero) / perDegree, lowest, highest),
  };
}

/** The signal is in microamps. */
export const CURRENT_OUTPUT_SENSORS = {
  AD590: linear(-55, 105, 1, ZERO_CELSIUS),
  AD592: linear(-25, 105, 1, ZERO_CELSIUS),
  TMP17: linear(-40, 105, 1, ZERO_CELSIUS),
} satisfies Record<string, Curve>;

/** The signal is in millivolts, at the sensor: before any divider. */
export const VOLTAGE_OUTPUT_SENSORS = {
  // 10 mV a degree Fahrenheit.
  LM34: linear(-45.6, 148.9, 18, 320),
  LM35: linear(-55, 150, 10),
  LM45: linear(-20, 100, 10),
  LM50: linear(-40, 125, 10, 500),
  LM60: linear(-40, 125, 6.25, 424),
  TMP35: linear(-40, 125, 10),
  TMP36: linear(-40, 125, 10, 500),
  TMP37: linear(-40, 125, 20),
  LM135: linear(-55, 150, 10, 10 * ZERO_CELSIUS),
  LM235: linear(-40, 125, 10, 10 * ZERO_CELSIUS),
  LM335: linear(-40, 100, 10, 10 * ZERO_CELSIUS),
} satisfies Record<string, Curve>;
