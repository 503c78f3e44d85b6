import { expect, test } from 'vitest';
import { benchAfter, returned } from './bench-top.js';

const eachSecond = (values: (number | '')[]) =>
  `1V=series(${values.map((value, index) => `${index + 1}s=${value}`).join(',')})`;

test('every statistic, with the sample at the instant of the report', () => {
  const lines = returned('RA8S 1V(AV)(SD,FF3)(MX)(TMX)(MN)(DMN)(IMN)(INT)(NUM)', '8s', {
    signals: [eachSecond([4, 2, 4, 4, 5, 5, 7, 9])],
  });
  expect(lines).toEqual([
    '1V 5.0 mV (Ave)',
    '1V 2.138 mV (SD)',
    '1V 9.0 mV (Max)',
    '1V 00:00:08.000 (Tmx)',
    '1V 2.0 mV (Min)',
    '1V 01/01/2026 (Dmn)',
    '1V 00:00:02.000 01/01/2026 (Imn)',
    '1V 33.5 mV (Int)',
    '1V 8 (Num)',
  ]);
});

test('RS samples once a second unless it is changed', () => {
  expect(returned('RA1M 3TT(NUM)', '1m')).toEqual(['3TT 60 (Num)']);
  expect(returned('RS10S RA1M 3TT(NUM)', '1m')).toEqual(['3TT 6 (Num)']);
});

test('an integral loses nothing between reports', () => {
  const job = 'BEGIN\nRS100T\nS2=0,0.2,0,1000"l"\nRA2S 1V(S2,INT,+=7CV,W) 7CV(FF3)\nEND';
  expect(returned(job, '6s', { signals: ['1V=500'] })).toEqual(['7CV 0.190', '7CV 0.390', '7CV 0.590']);
});

test('too few samples are an error, and a faulty one spoils only its own period', () => {
  expect(returned('RA1S 1V(SD)', '1s')).toEqual([expect.stringMatching(/E53/), '1V NotYetSet mV (SD)']);
  expect(returned('RA2S 1V(AV)', '4s', { signals: [eachSecond([1, 4000, 2, 4])] })).toEqual([
    '1V OverRange mV (Ave)',
    '1V 3.0 mV (Ave)',
  ]);
});

test('a histogram counts its classes, what is outside them, and all', () => {
  const bench = benchAfter('RA1S 1V(H20:30:1..8CV,W)', '7s', {
    signals: [eachSecond([19, 20, 21.9, 22, 30, 31, 5000])],
  });
  expect(bench.logger.view().variables).toEqual({ 1: 2, 2: 1, 5: 1, 6: 1, 7: 2, 8: 7 });
});

test('rainflow counts agree with the example in ASTM E1049', () => {
  const loads = [-2, 1, -3, 5, -1, 3, -4, 4, -2];
  const withPointsBetween = loads.flatMap((load, index) =>
    index === 0 ? [load] : [(load + loads[index - 1]) / 2, load],
  );
  const bench = benchAfter('RA1S 1V(RAINFLOW:10:0:1..17IV,W)', '17s', {
    signals: [eachSecond(withPointsBetween)],
  });
  const rows = bench.send('RAINFLOW:10:0:1..17IV').filter((line) => /IV/.test(line));
  const counts = rows
    .map((row) => row.trim().split(/ +/).map(Number))
    .map(([, from, , , cycles, halves]) => [from, cycles + halves / 2]);
  expect(Object.fromEntries(counts.filter(([, count]) => count > 0))).toEqual({
    3: 0.5,
    4: 1.5,
    6: 0.5,
    8: 1,
    9: 0.5,
  });
  expect(bench.send('/n/c/u 11..12IV 14..17IV')).toEqual(['0 1 -4 5 17 0']);
});

test('rainflow rejects small cycles and counts oversize ones apart', () => {
  const bench = benchAfter('RA1S 1V(RAINFLOW:100:5:1..9IV,W)', '10s', {
    signals: [eachSecond([-200, 50, 47, 60, 0, 200, -100, 250, '', 250])],
  });
  expect(bench.send('/n/c/u 1..4IV 8..9IV')).toEqual(['0 1 1 2 9 1']);
});

test('samples from before a gap stay out of a later period', () => {
  const bench = benchAfter('RA10S 1V(NUM)', '5s');
  bench.logger.skip(bench.logger.time + 22_000);
  expect(bench.wait('3s')).toEqual(['1V 3 (Num)']);
});
