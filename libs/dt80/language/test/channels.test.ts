import { expect, test } from 'vitest';
import { channelName, parseLine } from '#dt80/language';
import { DT81, FIRMWARE_7, refusal, statement } from './parsed.js';

test.each([
  ['2..4tj', '2TJ 3TJ 4TJ'],
  ['3*V', '3*V'],
  ['1+..2-V', '1+V 1-V 2*V 2+V 2-V'],
  ['1#..2#I', '1#I 2#I'],
  ['119..202TK', '119TK 120TK 201TK 202TK'],
  ['REFT', 'REFT'],
  ['12REFT', '12REFT'],
  ['R100', 'R100'],
  ['PWR12V=1', 'PWR12V'],
  ['2$', '2$'],
  ['&"Pond level"', '&Pond level'],
])('%s names %s', (text, names) => {
  const channel = statement(text);
  expect(channel.ids.map((id) => channelName(channel, id)).join(' ')).toBe(names);
});

test('sampling options are shared, and each pair of brackets is a report', () => {
  expect(statement('2PT385(4W, 50,S3,av,"Pond~C")(MX,=4CV,+=5CV,FF2)(W)')).toMatchObject({
    sampling: { wires: 4, factor: 50, scaling: { kind: 'span', number: 3 } },
    reports: [
      { statistic: 'AV', name: 'Pond', units: 'C' },
      {
        statistic: 'MX',
        format: { style: 'fixed', digits: 2 },
        assignments: [
          { operator: '=', cv: 4 },
          { operator: '+=', cv: 5 },
        ],
      },
      { working: true, noLog: true },
    ],
  });
});

test('of several scalings the last wins, with a warning', () => {
  expect(statement('1V(S1,F2)').sampling.scaling).toEqual({ kind: 'intrinsic', number: 2 });
  expect(parseLine('1V(S1,F2)').warnings.map(({ code }) => code)).toEqual(['overridden-option']);
});

test.each([
  ['"Flow"', { name: 'Flow' }],
  ['"Flow~"', { name: 'Flow', units: '' }],
  ['"~\\176C"', { name: '', units: '°C' }],
  ['"a,b)~m^2"', { name: 'a,b)', units: 'm^2' }],
  ['"Pump\'s rate"', { name: "Pump's rate" }],
])('the label %s', (label, report) => expect(statement(`1V(${label})`).reports).toEqual([report]));

test('names have 24 characters on firmware 9 and 16 on firmware 7', () => {
  const name = 'Downstream piezometer 07';
  expect(statement(`1V("${name}")`).reports[0].name).toBe(name);
  expect(statement(`1V("${name}")`, FIRMWARE_7).reports[0].name).toBe('Downstream piezo');
});

test('options with a syntax of their own', () => {
  expect(statement('1BGI(RAINFLOW:800:2.5:11..30IV)').sampling.rainflow).toEqual({
    largestCycle: 800,
    rejectionPercent: 2.5,
    first: 11,
    last: 30,
  });
  expect(statement('1TK(H-5:35.5:1..8CV)').reports[0].histogram).toEqual({
    low: -5,
    high: 35.5,
    first: 1,
    last: 8,
  });
  expect(statement('6SDI12(AD3,R001,CM)').sampling).toEqual({ address: 3, register: 1, continuous: true });
  expect(statement('4MODBUS(AD"192.0.2.7",R3:17,MBF,MBR)').sampling).toEqual({
    address: '192.0.2.7',
    modbusRegister: { type: 3, number: 17 },
    modbusFormat: 'MBF',
    wordOrder: 'reversed',
  });
});

test('a SERIAL control string becomes steps, and a second string is the name', () => {
  const channel = statement(
    String.raw`1SERIAL("\e{R%05.1f[2CV]\013}\m[T=]%4d[3CV],%*f%S[1$]\w[4CV]%f",2,"Mass~kg")`,
  );
  expect(channel.sampling.control).toEqual([
    { kind: 'erase' },
    { kind: 'send-text', text: 'R' },
    { kind: 'send-number', format: 'f', cv: 2, flags: '0', width: 5, precision: 1 },
    { kind: 'send-text', text: '\r' },
    { kind: 'match-text', text: 'T=' },
    { kind: 'scan-number', format: 'd', width: 4, cv: 3, discard: false },
    { kind: 'skip-characters', text: ',' },
    { kind: 'scan-number', format: 'f', discard: true },
    { kind: 'scan-string', until: 'white-space', string: 1 },
    { kind: 'wait', milliseconds: { kind: 'cv', number: 4 } },
    { kind: 'scan-number', format: 'f', discard: false },
  ]);
  expect(channel.reports).toEqual([{ name: 'Mass', units: 'kg' }]);
});

test('the clock is set from text or from an expression', () => {
  expect(statement('T=9:45').assignment).toEqual({ kind: 'clock', text: '9:45' });
  expect(statement('D=3CV').assignment.kind).toBe('expression');
});

test.each([
  ['17V', /^1: there is no 17V on a DT85.*1-16/],
  ['121V', /no 121V/],
  ['4..2V', /must rise/],
  ['1TKK', /TKK is not a channel type; did you mean TK/],
  ['PT385', /needs a channel number/],
  ['1+DS', /only analog/],
  ['1V=3', /cannot be assigned/],
  ['&1CV=1', /reference can be read but not assigned/],
  ['1V(FF9)', /^4: n in FFn must be from 0 to 7/],
  ['1V(AV)(S1)', /^8: .*first brackets/],
  ['1V(CM)', /does not apply/],
  ['1V(constructor)', /not a channel option/],
  ['1V(FF2', /"," or "\)" before the end/],
  ['1V("Flow)', /^4: this quote is never closed/],
  ['5SDI12(R100)', /count from 1/],
  ['1SERIAL("ok%q")', /^12: .*input action/],
  ['1SERIAL("{go")', /^10: .*never closed/],
  ['1V(H0:10:1..3CV)', /at least 4 CVs/],
])('%s is refused', (text, cause) => expect(refusal(text)).toMatch(cause));

test.each([
  ['6V', FIRMWARE_7],
  ['801CV', FIRMWARE_7],
  ['11$', FIRMWARE_7],
  ['CALC=1', FIRMWARE_7],
  ['1V(SR1)', FIRMWARE_7],
  ['3SERIAL("x")', FIRMWARE_7],
  ['2V', DT81],
  ['5DS', DT81],
  ['101V', DT81],
  ['2PE', DT81],
  ['1SERIAL("x")', DT81],
])('%s is beyond %o', (text, target) => {
  expect(refusal(text)).toBe('accepted');
  expect(refusal(text, target)).toMatch(/there is no|only in firmware 9/);
});
