import { expect, test } from 'vitest';
import { benchAfter, returned } from './bench-top.js';

const signals = ['1V=series(1s=0,2s=5,3s=9,4s=10,5s=0,6s=5)'];

test.each([
  ['ALARM(1V>5)', '26'],
  ['IF(1V>5)', '2346'],
  ['ALARMR(1V<5)', '15'],
  ['IF(1V><5,10)', '236'],
  ['IF(1V<>5,10)', '145'],
  ['IF(1V==9)', '3'],
  ['IF(1V!=5)', '1345'],
  ['IF(1V>1CV)', '234'],
  ['ALARM(1V>5/2S)', '4'],
  ['DO', '123456'],
])('%s', (alarm, seconds) => {
  expect(returned(`RA1S 1CV(W)=1CV+1 ${alarm}"?1F0"`, '6s', { signals })).toEqual([seconds]);
});

test('substitutions', () => {
  const text = '! !! @ # ?C ?N ?R ?U ?V ?1F2 ?1E2 ?1M2 ?1 ?1E ?1M ?2$ ?? \\176';
  const lines = returned(`1CV(W)=-1257.42 2$(W)="east"\nRA1S ALARM8(2PT385("Vat")>100)"${text}"`, '1s', {
    signals: ['2PT385=100.2'],
    serialNumber: 80035,
  });
  expect(lines).toEqual([
    '080035:8 ! 00:00:01.000 01/01/2026 2PT385 Vat >100 degC 100.2 -1257.42 -1.26E3 -1.3E3 -1257.4 -1.3E3 -1E3 east ? °',
  ]);
});

test('text comes in its place among the values', () => {
  expect(returned('RA1S DO"North^M^J" 1CV DO"South^M^J" 2CV', '1s')).toEqual([
    'North',
    '1CV 0.0',
    'South',
    '2CV 0.0',
  ]);
});

test('digital actions, text, channels, the rest of the scan, and then commands', () => {
  const job = 'RA1S ALARM(1V>0)1CV"?1F0 ?2F0^M^J"{XB 2CV=5} 2CV RBX 3CV=2CV+1';
  expect(returned(job, '1s')).toEqual(['1 0', '2CV 5.0', '3CV 6.0']);
});

test('digital actions follow the alarm from their resting levels', () => {
  const bench = benchAfter('RA1S ALARM(1V>5)1DSO,5DSO ALARM(1V>5)1RELAY', '2s', { signals });
  expect(bench.logger.view().outputs).toMatchObject({ '1DSO': 0, '5DSO': 1, '1RELAY': 1 });
  bench.wait('3s');
  expect(bench.logger.view().outputs).toMatchObject({ '1DSO': 1, '5DSO': 0, '1RELAY': 0 });
});

test('an action can change its own trigger', () => {
  const bench = benchAfter('RA2S 1V ALARM(1V>5){RA1S} ALARM(1V<5){RA4S}', '8s', { signals });
  expect(bench.scans().map((scan) => scan[9])).toEqual(['2', '3', '4', '5', '8']);
});

test.each([
  [0, 'ALARM', []],
  [1, 'ALARM', [1, 1]],
  [2, 'ALARM', [3]],
  [3, 'IF', [1, 2, 2, 3, 1]],
])('P9=%i logs these states of an %s', (mode, form, states) => {
  const bench = benchAfter(`P9=${mode} RA1S ${form}1(1V>5) ALARM(1V>5)"unnumbered" LOGON`, '6s', { signals });
  expect(bench.alarms().flatMap(({ logged, record }) => (logged ? record.state : []))).toEqual(states);
});

test('a fixed-format alarm record keeps its control characters in caret notation', () => {
  const [line] = returned('BEGIN"B1" /H RB1S ALARM8(1V(FF3)>1.5)"High ?vMPa^M^J" END', '1s', {
    signals: ['1V=1.563'],
    serialNumber: 80035,
  });
  expect(line).toMatch(
    /^A,080035,"B1",2026\/01\/01,00:00:01,0\.000000,0;B,8,1,"High 1\.563MPa\^M\^J";\d{4};/,
  );
});

test('polling', () => {
  const bench = benchAfter('RA1S 1CV(W)=99 ALARM5(9CV<100) IF(1CV<>-10,10) RB1S DO2', '1s');
  expect(bench.send('?A')).toEqual(['A5 A 9CV<100 0.0', 'A0 A 1CV<>-10,10 99.0']);
  expect(bench.send('?2')).toEqual(['A2 B DO']);
});

test('an input with no value neither raises an alarm nor ends one', () => {
  const bench = benchAfter('RA1S ALARM1(1V<5) ALARM2(2V<5)', '9s', {
    unwired: 'not-yet-set',
    signals: ['2V=series(0=1,stale=2s)'],
  });
  expect(bench.alarms().map(({ record }) => [record.number, record.state])).toEqual([[2, 1]]);
});

test('mail and SMS actions go to the host', () => {
  const bench = benchAfter(
    'RA1S ALARM(1V>5)"at ?v"[mailto:duty@example.org][sms:+15550100?body=Look]',
    '2s',
    { signals, serialNumber: 81234 },
  );
  expect(bench.alarms()[0].messages).toMatchObject([
    { by: 'mail', to: ['duty@example.org'], subject: 'dataTaker SN 081234 alarm', text: 'at 5.0' },
    { by: 'sms', to: ['+15550100'], text: 'Look' },
  ]);
});

test('the host hears when an unnumbered alarm with text ends, though the port does not', () => {
  const bench = benchAfter('/H P9=3 RA1S ALARM(1V>5)"high" ALARM(1V>5){SATTN}', '5s', { signals });
  expect(bench.alarms().map(({ form, record, returned }) => [form, record.state, returned])).toEqual([
    ['ALARM', 1, true],
    ['ALARM', 3, false],
  ]);
});
