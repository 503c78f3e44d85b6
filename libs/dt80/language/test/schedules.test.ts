import { expect, test } from 'vitest';
import { FIRMWARE_7, refusal, statement } from './parsed.js';

test.each([
  ['RA250T', { kind: 'interval', milliseconds: 250 }],
  ['rb"Slow"15m', { kind: 'interval', milliseconds: 900_000 }],
  ['RG', { kind: 'continuous' }],
  ['RX', { kind: 'poll' }],
  ['RDX', { kind: 'poll' }],
  ['RS2-E', { kind: 'edge', edge: 'falling', first: 2, last: 2 }],
  ['RE1..3E', { kind: 'edge', edge: 'either', first: 1, last: 3 }],
  ['RK9+CV', { kind: 'variable', change: 'from-zero', first: 9, last: 9 }],
  ['RA3HSC(20)', { kind: 'counter', type: 'HSC', number: 3, count: 20 }],
  ['RA2SERIAL"Go\\001"', { kind: 'serial', port: 2, text: 'Go\x01' }],
  ['RA[0:58:1/2]', { minutes: [58], hours: [1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23], days: null }],
  [
    'RA[*/20:*:9-11,2:*:*:7,1]',
    { seconds: [0, 20, 40], minutes: null, hours: [2, 9, 10, 11], weekdays: [0, 1] },
  ],
])('the trigger of %s', (text, trigger) => expect(statement(text).trigger).toMatchObject(trigger));

test('a while-condition follows any trigger', () => {
  expect(statement('RA5s:2..3~w')).toMatchObject({
    triggerText: '5S:2..3~W',
    condition: { source: 'digital', first: 2, last: 3, inverted: true },
  });
  expect(statement('RA:7CV').condition).toEqual({ source: 'cv', first: 7, last: 7, inverted: false });
});

test('store options come in any order and case', () => {
  expect(statement('RA("a:",alarms:W20:NOV:2KB,DATA:15D)15M').store).toEqual({
    drive: 'A',
    data: { overwrite: true, size: { unit: 'milliseconds', amount: 1_296_000_000 } },
    alarms: { overwrite: false, size: { unit: 'bytes', amount: 2048 } },
    alarmWidth: 20,
  });
});

test.each([
  ['RA4T', /from 5 to 65535/],
  ['RA0S', /from 1 to 65535/],
  ['RA1.5S', /whole number/],
  ['RA 5S', /follows its schedule with no space/],
  ['RL5S', /RA to RK/],
  ['RA9E', /no 9DS/],
  ['RA(DATA:BIG)1S', /^9: expected OV, NOV or a size/],
  ['RA[60]', /from 0 to 59/],
  ['RA[*/0]', /a step must be/],
  ['RA[0:0:0:30:2]', /none of these months/],
])('%s is refused', (text, cause) => expect(refusal(text)).toMatch(cause));

test('cron needs firmware 9', () => expect(refusal('RA[0]', FIRMWARE_7)).toMatch(/only in firmware 9/));
