import { expect, test } from 'vitest';
import { parseStatus } from '#dt80/driver';

test("the figures of the manual's STATUS report are read", () => {
  expect(
    parseStatus([
      'A B C,F Scan Schedules Active,Halted',
      'A B C F,none Scan Schedules LOGON,LOGOFF',
      '61650,1026 Internal kB free,used',
      '0,0 External kB free,used',
    ]),
  ).toMatchObject({
    halted: ['F'],
    logging: ['A', 'B', 'C', 'F'],
    drives: [{ drive: 'B', freeKb: 61_650, usedKb: 1026 }],
  });
});
