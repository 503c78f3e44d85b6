import { expect, test } from 'vitest';
import {
  CURRENT_OUTPUT_SENSORS,
  RTDS,
  THERMISTORS,
  thermocoupleCelsius,
  THERMOCOUPLES,
  VOLTAGE_OUTPUT_SENSORS,
  withoutParallel,
} from '#dt80/sensors';

/** degC and mV from the ITS-90 tables of NIST Monograph 175. */
const TABLES = {
  TB: [
    [100, 0.033],
    [300, 0.431],
    [600, 1.792],
    [1000, 4.834],
    [1500, 10.099],
    [1820, 13.82],
  ],
  TE: [
    [-270, -9.835],
    [-200, -8.825],
    [-100, -5.237],
    [100, 6.319],
    [500, 37.005],
    [1000, 76.373],
  ],
  TJ: [
    [-210, -8.095],
    [-100, -4.633],
    [100, 5.269],
    [500, 27.393],
    [1000, 57.953],
    [1200, 69.553],
  ],
  TK: [
    [-270, -6.458],
    [-200, -5.891],
    [-100, -3.554],
    [25, 1],
    [100, 4.096],
    [300, 12.209],
    [1000, 41.276],
    [1372, 54.886],
  ],
  TN: [
    [-200, -3.99],
    [-100, -2.407],
    [100, 2.774],
    [500, 16.748],
    [1000, 36.256],
    [1300, 47.513],
  ],
  TR: [
    [-50, -0.226],
    [100, 0.647],
    [500, 4.471],
    [1000, 10.506],
    [1500, 17.451],
    [1700, 20.222],
    [1768, 21.101],
  ],
  TS: [
    [-50, -0.236],
    [100, 0.646],
    [500, 4.233],
    [1000, 9.587],
    [1500, 15.582],
    [1700, 17.947],
    [1768, 18.693],
  ],
  TT: [
    [-270, -6.258],
    [-200, -5.603],
    [-100, -3.379],
    [100, 4.279],
    [200, 9.288],
    [400, 20.872],
  ],
};

test.each(Object.entries(TABLES))('%s agrees with the ITS-90 table', (type, points) => {
  const curve = THERMOCOUPLES[type as 'TK'];
  for (const [celsius, millivolts] of points) {
    expect(curve.signal(celsius)).toBeCloseTo(millivolts, 3);
    // The table has whole microvolts. Where one is worth more than 0.2 degC, it cannot pin a temperature to 0.1.
    const perDegree = curve.signal(celsius + 1) - curve.signal(celsius);
    if (perDegree > 0.005) expect(Math.abs(curve.celsius(millivolts) - celsius)).toBeLessThan(0.1);
  }
});

test('the tungsten types agree with their published tables at 1000 degC', () => {
  expect(
    [THERMOCOUPLES.TC, THERMOCOUPLES.TD, THERMOCOUPLES.TG].map((curve) => curve.signal(1000).toFixed(1)),
  ).toEqual(['18.3', '18.2', '14.4']);
});

test.each(
  Object.entries({
    ...THERMOCOUPLES,
    ...RTDS,
    ...THERMISTORS,
    ...CURRENT_OUTPUT_SENSORS,
    ...VOLTAGE_OUTPUT_SENSORS,
  }),
)('%s reads back every temperature in its range, and none above it', (_, curve) => {
  let worst = 0;
  for (let celsius = curve.lowest; celsius <= curve.highest; celsius += 0.7) {
    worst = Math.max(worst, Math.abs(curve.celsius(curve.signal(celsius)) - celsius));
  }
  expect(worst).toBeLessThan(0.001);
  expect(curve.celsius(curve.signal(curve.highest + 5))).toBe(Infinity);
});

test('the reference junction is compensated in millivolts, not in degrees', () => {
  expect(thermocoupleCelsius(THERMOCOUPLES.TK, 12.209 - 1, 25)).toBeCloseTo(300, 1);
  expect(thermocoupleCelsius(THERMOCOUPLES.TK, -7, 0)).toBe(-Infinity);
});

test("RTDs have the standard's resistances and the logger's alphas", () => {
  expect([-200, -100, 400, 850].map((celsius) => (100 * RTDS.PT385.signal(celsius)).toFixed(2))).toEqual([
    '18.52',
    '60.26',
    '247.09',
    '390.48',
  ]);
  const alphas = Object.values(RTDS).map((curve) => (curve.signal(100) - 1) / 100);
  [0.00385, 0.003916, 0.005001, 0.0039].forEach((alpha, index) =>
    expect(alphas[index]).toBeCloseTo(alpha, 5),
  );
});

test('each thermistor has its nominal resistance at 25 degC', () => {
  const nominal = {
    YS01: 100,
    YS02: 300,
    YS03: 1000,
    YS04: 2252,
    YS05: 3000,
    YS06: 10_000,
    YS07: 5000,
    YS16: 10_000,
    YS17: 6000,
  };
  for (const [type, ohms] of Object.entries(nominal))
    expect(Math.abs(THERMISTORS[type as 'YS01'].celsius(ohms) - 25)).toBeLessThan(0.1);
  expect(THERMISTORS.YS04.celsius(withoutParallel(1 / (1 / 7355 + 1 / 10_000), 10_000))).toBeCloseTo(0, 1);
});

test('integrated sensors have their data-sheet outputs', () => {
  const { LM34, LM60, TMP36, LM335 } = VOLTAGE_OUTPUT_SENSORS;
  const readings = [
    LM34.celsius(770),
    LM60.celsius(580.25),
    TMP36.celsius(750),
    LM335.celsius(2981.5),
    CURRENT_OUTPUT_SENSORS.AD590.celsius(298.15),
  ];
  for (const celsius of readings) expect(celsius).toBeCloseTo(25, 6);
});
