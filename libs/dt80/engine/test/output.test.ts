import { expect, test } from 'vitest';
import { parseFixedLine } from '#dt80/formats';
import { benchAfter, BenchTop, returned } from './bench-top.js';

const signals = ['1V=71.46', '2TK=21.6'];

test.each([
  ['1V(FF2)', '1V 71.46 mV'],
  ['1V(FE3)', '1V 7.146e1 mV'],
  ['1V(FM3)', '1V 71.5 mV'],
  ['1V(1000,FM2)', '1V 7.1e4 mV'],
  ['1V("Gate~cm")', 'Gate 71.5 cm'],
  ['1V("Gate~")', 'Gate 71.5'],
  ['1V("~cm")', '71.5 cm'],
  ['1V("~")', '71.5'],
  ['/n 1V', 'V 71.5 mV'],
  ['/c 1V', '1 71.5 mV'],
  ['/u 1V 2TK', '1V 71.5 2TK 21.6'],
  ['P32=2 1V(FF2)', '1V 71.00 mV'],
  ['P33=7 P38=44 1V', '1V    71,5 mV'],
  ['/W 1V(W) 2TK(NR)', '1V 71.5 mV'],
  ['P39=1 P41=1 T', 'Time 11059.0'],
  ['P40=46 P41=0 T', 'Time 03.04.19'],
  ['P31=2 D', 'Date 01/23/2007'],
  ['P31=3 D', 'Date 2007/01/23'],
  ['P11', '50'],
  ['3$(W)="north bank" 3$', '3$ north bank'],
  ['/D/T/n/c/u P22=44 2TK 1V', '23/01/2007,03:04:19.000,21.6,71.5'],
])('%s', (line, expected) => {
  expect(returned(line, '0s', { signals, start: '2007-01-23T03:04:19' })).toEqual([expected]);
});

test('a free-format unload follows the formats in force at the time', () => {
  const bench = benchAfter('/r RA1S 2TK 1V(FF0) T LOGON', '2s', {
    signals,
    start: '2007-01-23T03:04:18',
    firmware: 7,
  });
  expect(bench.send('/h/D/T/n/c/u P22=44 P41=1 U')).toEqual([
    '23/01/2007,03:04:19.0,21.6,71,03:04:19.0',
    '23/01/2007,03:04:20.0,21.6,71,03:04:20.0',
    'Unload complete.',
  ]);
});

test('fixed format ignores names and formats, and carries a count and a CRC', () => {
  const [line] = returned('BEGIN"PEAR" /H RB1S 1V(FF0,"x") 2V END', '1s', {
    signals: ['1V=21.555113', '2V=2999.5464'],
    start: '2007-01-23T03:04:19',
    serialNumber: 43,
  });
  expect(line).toMatch(
    /^D,000043,"PEAR",2007\/01\/23,03:04:20,0\.000000,0;B,0,21\.555113,2999\.5464;0071;[0-9A-F]{4}$/,
  );
  expect(parseFixedLine(line)?.intact).toBe(true);
});

test('records tell apart channels that share a name, and follow NL and NR', () => {
  const bench = benchAfter('RA1S 1V(NL) 1V 1V(NR) LOGON', '1s', { signals });
  const summary = bench.effects.flatMap((effect) =>
    effect.kind === 'data'
      ? [
          [
            effect.logged,
            effect.returned,
            effect.record.channels.map((one) => one.occurrence),
            effect.record.values,
          ],
        ]
      : [],
  );
  expect(summary).toEqual([
    [true, false, [0, 1], [71.46, 71.46]],
    [false, true, [2, 0], [71.46, 71.46]],
  ]);
});

test('a port sees echo and prompts; a reply and its end carry the tag', () => {
  const bench = new BenchTop({ signals });
  bench.logger.submit('BEGIN\r\nRA1S 2TK\r\nEND\r\nXA\r\n', { tag: 'one' });
  bench.wait('1s');
  const seen = bench.effects.flatMap((effect) => {
    if (effect.kind === 'done') return `done ${effect.tag}`;
    return effect.kind === 'output' ? `${effect.role} ${effect.tag} ${effect.text.trimEnd()}` : [];
  });
  expect(seen).toEqual([
    ...[
      'echo one BEGIN',
      'prompt one job>',
      'echo one RA1S 2TK',
      'prompt one job>',
      'echo one END',
      'prompt one DT80>',
    ],
    ...[
      'echo one XA',
      'reply one 2TK 21.6 degC',
      'prompt one DT80>',
      'done one',
      'unsolicited undefined 2TK 21.6 degC',
    ],
  ]);
});

test('nothing comes before the record that a poll returns in fixed format', () => {
  const bench = benchAfter('/H RBX 1V', '0s');
  bench.effects.length = 0;
  bench.send('XB');
  expect(bench.effects.filter((effect) => effect.kind === 'output')).toEqual([
    expect.objectContaining({ text: expect.stringMatching(/^D,.*\r\n$/) }),
  ]);
});

test('the display', () => {
  const job = 'BEGIN"KILN" P19=1 /X RA5S 2TK("Flue") 2TK 1CV(W) 1V(BG0:100) ALARM4(1V>99) RB1H 1V(MX) END';
  expect(benchAfter(job, '5s', { signals, firmware: 7, model: 'DT80' }).logger.view().display).toEqual([
    ['DT80 V7.04', 'KILN'],
    ['Flue', '21.6 °C'],
    ['Channel 2TK', '21.6 °C'],
    ['Channel 1V', '███████████'],
    ['Alarm4 OFF', '71.5 mV'],
    ['Channel 1V', '71.5 mV (Max)'],
  ]);
});
