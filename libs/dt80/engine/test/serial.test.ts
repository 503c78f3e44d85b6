import { expect, test } from 'vitest';
import { benchAfter, BenchTop, returned } from './bench-top.js';

const requests = (bench: BenchTop) =>
  bench.effects.flatMap((effect) => (effect.kind === 'request' ? effect.request : []));

test.each([
  ['%f', '74.36'],
  ['%e', '7.436e01'],
  ['%E', '7.436E01'],
  ['%g', '74.36'],
  ['%.1G', '7E01'],
  ['%d', '74'],
  ['%x', '4a'],
  ['%X', '4A'],
  ['%o', '112'],
  ['%c', 'J'],
  ['%9.3f', '   74.360'],
  ['%+08.1f', '+00074.4'],
  ['%-4d', '74  '],
  ['%#x', '0x4a'],
  ['%#.0f', '74.'],
])('sending 74.36 as %s', (format, text) => {
  expect(requests(benchAfter(`1CV=74.36 1SERIAL("{<${format}[1CV]>}")`, '0s'))).toEqual([
    { kind: 'serial', port: 1, text: `<${text}>` },
  ]);
});

test.each([
  ['%d', 'abc', '-9e9', 'abc'],
  ['%d', '123', '-9e9', ''],
  ['%d', '123 ', '123.0', ' '],
  ['%d', ' \r\r\n 123abc', '123.0', 'abc'],
  ['%2d', '123.456', '12.0', '3.456'],
  ['%f', '-1.239904e01,', '-12.4', ','],
  ['%x', 'ff;', '255.0', ';'],
  ['%i', '017 ', '15.0', ' '],
  ['%i', '0x1F ', '31.0', ' '],
  ['%c', '1', '49.0', ''],
  ['%2b', '\x01\x02!', '258.0', '!'],
  ['%*d,%d', '1,2,', '2.0', ','],
  ['abc', '3c3aabaAAc!', '0 State', '!'],
  ['\\m[ab]', 'a.b.ab!', '0 State', '!'],
  ['%d[1CV]', 'x', '29 State', 'x'],
  ['%d[1CV]', '', '20 State', ''],
])('scanning with %s in %j', (control, input, value, left) => {
  const bench = new BenchTop({ firmware: 7 });
  bench.logger.receive(1, input);
  expect(bench.send(`1SERIAL("${control}")`, '10s')).toEqual([`1SERIAL ${value}`]);
  expect(bench.logger.snapshot().serialBuffers?.[1] ?? '').toBe(left);
});

test('a loopback returns what was sent', () => {
  const lines = returned('1SERIAL("\\e{WXYZ,4321\\013}%4s[2$],%4d[3CV]",W) 2$ 3CV', '0s', {
    sensors: { serial: [{ port: 1, loopback: true }] },
  });
  expect(lines).toEqual(['2$ WXYZ', '3CV 4321.0']);
});

test('a scan waits for a reply that comes in pieces, for as long as its factor says', () => {
  const bench = benchAfter('1SERIAL("{?}=%f",2,FF2) T', '1s');
  bench.logger.receive(1, 'w=2');
  expect(bench.wait('1500ms')).toEqual([]);
  bench.logger.receive(1, '7.95\r');
  expect(bench.wait('0s')).toEqual(['1SERIAL 27.95', 'Time 00:00:02.500']);
  expect(bench.send('1SERIAL("\\e%f",0.1) T', '1s')).toEqual(['1SERIAL NotYetSet', 'Time 00:00:02.600']);
});

test('a serial trigger fires again while the buffer holds its text', () => {
  const bench = benchAfter('RA1SERIAL"n=" 1SERIAL("\\m[n=]%d",FF0)', '0s');
  bench.logger.receive(1, 'n=1298 n=1265 n=0772 ');
  expect(bench.wait('1m')).toEqual(['1SERIAL 1298', '1SERIAL 1265', '1SERIAL 772']);
});

test('SSDIRECT passes lines both ways and holds back data', () => {
  const sensors = {
    serial: [
      {
        port: 1,
        rules: [{ when: 'ID\r', reply: 'gauge {0}\r\n', values: [{ kind: 'constant', value: 7 } as const] }],
      },
    ],
  };
  const bench = benchAfter('RA1S 1CV', '0s', { sensors });
  expect(bench.send('SSDIRECT\nID', '3s')).toEqual([
    'SSDIRECT mode active. Issue ENDSSDIRECT to quit',
    'gauge 7',
  ]);
  expect(bench.send('ENDSSDIRECT', '1s')).toEqual(['SSDIRECT mode deactivated.', '1CV 0.0']);
});

test('P56=1 traces the port', () => {
  const bench = new BenchTop();
  bench.logger.receive(1, '\r\n');
  expect(bench.send('P56=1 1SERIAL("\\e{GO\\013}",W)')).toEqual([
    '1SERIAL: RxBuf=2[\\013\\010]',
    '1SERIAL: RxBuf-0[]',
    '1SERIAL: Tx [GO\\013]',
  ]);
});
