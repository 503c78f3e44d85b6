import { expect, test } from 'vitest';
import { inputsFrom, inputsOfJob, parseSignal, parseSignalValue, valueAt } from '#dt80/engine';
import { benchAfter, returned, START } from './bench-top.js';

const eachSecond = (text: string) =>
  [0, 1, 2, 3, 4].map((second) => valueAt(parseSignalValue(text, START), START + second * 1000));

test.each([
  ['-1.5e+1', [-15, -15, -15, -15, -15]],
  ['sine(0,10,4s)', [5, 10, 5, 0, 5]],
  ['triangle(0,10,4s)', [0, 5, 10, 5, 0]],
  ['ramp(0,8,4s,1s)', [6, 0, 2, 4, 6]],
  ['square(1,2,4s,0.25)', [1, 1, 1, 2, 1]],
  ['100 + ramp(0,4,4s)', [100, 101, 102, 103, 100]],
])('%s', (text, values) => expect(eachSecond(text)).toEqual(values.map((value) => expect.closeTo(value, 9))));

test('a series holds each value until the next, or until it is stale', () => {
  expect(eachSecond('series(1s=7,2026-01-01T00:00:04=8,stale=1s)')).toEqual([undefined, 7, 7, undefined, 8]);
});

test('noise fills its range and depends on its seed', () => {
  const samples = Array.from({ length: 2000 }, (_, second) =>
    valueAt(parseSignalValue('noise(10,20)'), START + second * 1000)!,
  );
  expect(samples.every((value) => value >= 10 && value < 20)).toBe(true);
  expect(samples.reduce((sum, value) => sum + value) / samples.length).toBeCloseTo(15, 0);
  expect(eachSecond('noise(0,1,1s,1)')).not.toEqual(eachSecond('noise(0,1,1s,2)'));
});

test.each([
  ['1V', /CHANNEL=VALUE/],
  ['1V=', /neither a number/],
  ['1V=warm', /"warm"/],
  ['1V=sine(0,1)', /LOW,HIGH,PERIOD/],
  ['1V=sine(0,1,5)', /duration/],
  ['99V=1', /99/],
  ['1CV=1', /reads no terminals/],
  ['1V(2)=1', /without options/],
])('%s is refused', (text, cause) => expect(() => parseSignal(text)).toThrow(cause));

test('two signals cannot share terminals, and a digital input takes no sine', () => {
  const wire = (...texts: string[]) =>
    inputsFrom(
      texts.map((text) => parseSignal(text)),
      { unwired: 'zero' },
    );
  expect(() => wire('1V=1', '1TK=20')).toThrow(/same terminals/);
  expect(() => wire('1DS=sine(0,1,1s)')).toThrow(/digital/);
  expect(returned('1DS 1C', '0s', { signals: ['1C=9', '1DS=1'] })).toEqual(['1DS 1 State', '1C 9 Counts']);
});

test('nothing is invented for an unwired input', () => {
  const lines = returned('/n/c/u 1V 1TK 1DS 1C VBAT REFT', '0s', { unwired: 'not-yet-set' });
  expect(lines).toEqual([Array(6).fill('NotYetSet').join(' ')]);
});

test('a counter keeps its count when the host drops the past of a series', () => {
  const bench = benchAfter('RA1M 1C', '5s', { signals: ['1DS=series(0=1,1s=0,2s=1,3s=0,4s=1)'] });
  bench.logger.inputs = inputsFrom([parseSignal('1DS=series(4s=1,9s=0)', undefined, START)], {
    unwired: 'not-yet-set',
  });
  expect(bench.wait('55s')).toEqual(['1C 3 Counts']);
});

test('the inputs of a job', () => {
  const job =
    'RA2+E:3W 1TK("Air") 1V 1R 1CV IF(VBAT<5){4C} 1SERIAL("%f") 5SDI12(AD2,R3) 4MODBUS(AD"192.0.2.7",R3:1)';
  const { terminals, ...instruments } = inputsOfJob(job);
  expect(terminals.map(({ channel }) => channel)).toEqual(['1TK', '1R', 'VBAT', '4C', '2DS', '3DS']);
  expect(terminals[0]).toEqual({ channel: '1TK', name: 'Air', units: 'degC' });
  expect(instruments).toEqual({
    serialPorts: [1],
    sdi12: [{ channel: 5, address: '2', register: 3 }],
    modbusHosts: ['192.0.2.7'],
  });
});
