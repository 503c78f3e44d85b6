import { expect, test } from 'vitest';
import { Logger, returnedText } from '#dt80/engine';
import { benchAfter, returned, START } from './bench-top.js';

/** Plays the sensor from a list of its lines. */
function converse(program: string, replies: Record<string, string>) {
  const logger = Logger.create({ time: START, target: { firmware: 7, model: 'DT80' } });
  logger.submit(program);
  let text = '';
  for (let stop = 'request'; stop === 'request';) {
    const progress = logger.advance(START + 60_000);
    stop = progress.stop;
    text += returnedText(progress.effects);
    for (const { id, request } of logger.requests) {
      const reply = request.kind === 'sdi12' ? replies[request.command] : undefined;
      logger.answer(id, reply ? { kind: 'sdi12', reply } : { kind: 'failed', cause: 'silence' });
    }
  }
  return text.trimEnd().split('\r\n');
}

const constant = (value: number) => ({ kind: 'constant', value }) as const;

test('values are gathered over several data lines', () => {
  const replies = {
    '0I!': '012ACME',
    '0C!': '000204',
    '0D0!': '0+005.7541+068.0368+017.6721',
    '0D1!': '0-019.1727',
  };
  expect(converse('5SDI12(R3) 5SDI12(R004) T', replies)).toEqual([
    '5SDI12 17.7',
    '5SDI12 -19.2',
    'Time 00:00:02.000',
  ]);
});

test('the CRC in the SDI-12 standard is accepted, and a changed digit is not', () => {
  const replies = { '0I!': '013ACME', '0CC!': '000001' };
  expect(converse('5SDI12(FF2)', { ...replies, '0D0!': '0+3.14OqZ' })).toEqual(['5SDI12 3.14']);
  expect(converse('8SDI12', { ...replies, '0D0!': '0+3.15OqZ' })).toEqual([
    'dataTaker 80 E81 - Serial device invalid response (8SDI12:AD0:R1)',
    '8SDI12 -9e9',
  ]);
});

test('silence and a missing register', () => {
  expect(converse('8SDI12(R3)', {})).toEqual([
    'dataTaker 80 E80 - Serial device not responding (8SDI12:AD0:R3)',
    '8SDI12 -9e9',
  ]);
  expect(converse('P56=2 5SDI12(R207)', { '0I!': '012ACME', '0C2!': '000000' }).slice(1)).toEqual([
    '5SDI12: [8] 0C2!000000',
    'dataTaker 80 E82 - Serial device data not available (5SDI12:AD0:R207)',
    '5SDI12 -9e9',
  ]);
});

test('SDI12SEND shows the whole transaction', () => {
  expect(converse('SDI12SEND 8 "?!"; SDI12SEND 5 "3I!"', { '?!': '1' })).toEqual([
    '8SDI12: ?!1',
    '5SDI12: 3I! *no response',
  ]);
});

test('each register set is measured once in a scan', () => {
  const sensor = {
    channel: 5,
    address: '3',
    seconds: 4,
    registers: { 1: constant(1), 2: constant(2), 201: constant(-3) },
  };
  const bench = benchAfter('RA1M 5SDI12(AD3,R1) 5SDI12(AD3,R201) 5SDI12(AD3,R2) T', '70s', {
    sensors: { sdi12: [sensor] },
  });
  expect(bench.records()).toMatchObject([{ time: START + 60_000, values: [1, -3, 2, '00:01:08.000'] }]);
});

test.each([10, 12, 13])('a scripted sensor of version %i', (version) => {
  const sensors = { sdi12: [{ channel: 7, address: '0', version, registers: { 101: constant(1013.25) } }] };
  expect(returned('/m 7SDI12(R101,FF2) 7SDI12(R101,CM,FF2)', '0s', { sensors })).toEqual([
    '7SDI12 1013.25',
    `7SDI12 ${version < 12 ? 'NotYetSet' : 1013.25}`,
  ]);
  expect(returned('SDI12SEND 7 "0M1!"\nSDI12SEND 7 "0D0!"', '0s', { sensors })).toEqual([
    '7SDI12: 0M1!00001',
    '7SDI12: 0D0!0+1013.25',
  ]);
});
