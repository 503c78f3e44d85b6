import { expect, test } from 'vitest';
import { type Answer, Logger, returnedText } from '#dt80/engine';
import { benchAfter, START } from './bench-top.js';

function transact(line: string, answer: Answer, at?: number) {
  const logger = Logger.create({ time: START });
  logger.submit(line);
  expect(logger.advance(START + 9000)).toMatchObject({ stop: 'request', time: START });
  const [{ id, request }] = logger.requests;
  const restored = Logger.restore(logger.save());
  restored.answer(id, answer, at);
  return { request, text: returnedText(restored.advance(START + 9000).effects) };
}

test.each([
  ['R3:1', [0xfffe], '-2'],
  ['R3:1,MBU', [0x9c40], '40000'],
  ['R3:1,MBU,0.1', [215], '21.5'],
  ['R4:1,MBL', [1, 2], '65538'],
  ['R4:1,MBF', [0x41c8, 0], '25.0'],
  ['R4:1,MBF,MER', [0, 0x41c8], '25.0'],
  ['R4:1:3', [8], '1'],
  ['R1:1', [1], '1'],
])('reading %s', (options, values, expected) => {
  expect(transact(`4MODBUS(AD"192.0.2.7",${options})`, { kind: 'modbus', values }).text).toBe(
    `4MODBUS ${expected}\r\n`,
  );
});

test('a write, counted from 0 on the wire', () => {
  const { request } = transact('4MODBUS(AD"192.0.2.7",R4:10,MBF,MUID9,TO3,RT2)=25', {
    kind: 'modbus',
    values: [],
  });
  expect(request).toMatchObject({
    host: '192.0.2.7',
    unit: 9,
    table: 'holding',
    address: 9,
    values: [0x41c8, 0],
    timeoutMilliseconds: 3000,
    retries: 2,
  });
});

test('a failure names its cause, and takes the time that it took', () => {
  const { text } = transact('1MODBUS(AD5,R3:2) T', { kind: 'failed', cause: 'timed out' }, START + 3000);
  expect(text).toMatch(/E80 .*timed out\)\r\n1MODBUS NotYetSet\r\nTime 00:00:03.000/);
});

test('the server rounds, saturates, scales and pairs registers', () => {
  const { logger } = benchAfter(
    'SETMODBUS 3CV MBU 10; SETMODBUS 4CV MBFS; SETMODBUS 6CV MBLR\n1CV=-2.6 2CV=40000 3CV=4000 4CV=25 6CV=65538',
    '0s',
  );
  expect(logger.readRegisters('input', 0, 7)).toEqual([0xfffd, 32767, 0x9c40, 0x41c8, 0, 2, 1]);
  expect(logger.readRegisters('coil', 3, 2)).toEqual([1, 0]);
  expect(logger.writeRegisters('holding', 1, [0xffff, 125, 0x4120, 0])).toBe(true);
  expect(logger.view().variables).toMatchObject({ 2: -1, 3: 12.5, 4: 10 });
});

test('the server maps system variables and digital channels, and nothing beyond', () => {
  const { logger } = benchAfter('', '0s', { signals: ['2DS=1'], firmware: 7 });
  expect(logger.readRegisters('input', 4021, 1)).toEqual([2026]);
  expect(logger.readRegisters('discrete', 8000, 3)).toEqual([0, 1, 0]);
  expect(logger.writeRegisters('coil', 8007, [1, 1])).toBe(true);
  expect(logger.readRegisters('holding', 8000, 9)).toEqual([1, 1, 1, 1, 0, 0, 0, 1, 1]);
  for (const address of [800, 4053, 8008]) expect(logger.readRegisters('input', address, 1)).toBeUndefined();
  expect(logger.writeRegisters('holding', 799, [1, 1])).toBe(false);
  expect(logger.view().variables).toEqual({});
});
