import { expect, test } from 'vitest';
import { completionsAt, highlight, hoverAt } from '#dt80/language';
import { DT81, FIRMWARE_7 } from './parsed.js';

const offered = (text: string, target?) =>
  completionsAt(text, text.length, target).options.map(({ insert }) => insert);

test('the same letters are highlighted by what they mean', () => {
  const text = 'LOGON\nRA5T T 1TR(TR,"x") \' why';
  expect(highlight(text).map(({ kind, range }) => `${kind} ${text.slice(range.start, range.end)}`)).toEqual([
    'command LOGON',
    'schedule RA',
    'trigger 5T',
    'channel T',
    'channel 1TR',
    'option TR',
    'string "x"',
    "comment ' why",
  ]);
});

test('hover explains the row under the pointer, for the target', () => {
  expect(hoverAt('H\n1PT385(FF2)', 4, DT81)).toMatchObject({
    title: 'PT385',
    notes: ['Numbers: 1', 'Units: degC', 'Factor: resistance at 0 degC, by default 100'],
  });
  expect(hoverAt('1PT385(FF2)', 8)).toMatchObject({ title: 'option FFn', range: { start: 7, end: 10 } });
  expect(hoverAt("1V ' 2V", 6)).toBeUndefined();
});

test.each([
  ['RA1S 2pt', ['PT385', 'PT392']],
  ['900', ['CV']],
  ['1V(AV)("a,b",TM', ['TMX', 'TMN']],
  ['5SDI12(C', ['CM']],
  ['1V(C', []],
  ['IF(3HS', ['HSC']],
  ['DO{logo', ['LOGON', 'LOGOFF']],
  ['1CV=2*SQ', ['SQRT(']],
  ['COPYD sched=A st', ['start=', 'step=']],
  ['PROFILE "ETHERNET" "G', ['GATEWAY']],
  ['1V("Wet bulb")\n1CV=&w', ['"Wet bulb"']],
  ["' LOG", []],
  ['1V("LOG', []],
])('after %j', (text, expected) => expect(offered(text)).toEqual(expected));

test('completions keep to the firmware', () => expect(offered('COPYD', FIRMWARE_7)).toEqual(['COPYDATA']));
