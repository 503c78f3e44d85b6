import { expect, test } from 'vitest';
import { timing } from '#contracts/collection';
import { findHoles, nextRetry, nextRun } from '#fleet/collection';

const berlin = { id: 'weir', timeZone: 'Europe/Berlin' };

function runs(settings: object, after: string, count: number, device = berlin) {
  let time = Date.parse(after);
  return Array.from({ length: count }, () =>
    new Date((time = nextRun(timing.parse(settings), device, time))).toISOString().slice(5, 16),
  );
}

test('a daily run keeps its local time across the end of summer time', () => {
  expect(runs({ everySeconds: 86_400 }, '2026-10-24T12:00Z', 2)).toEqual(['10-24T22:00', '10-25T23:00']);
  expect(runs({ cron: '30 6 * * *' }, '2026-10-24T00:00Z', 2)).toEqual(['10-24T04:30', '10-25T05:30']);
});

test('a short interval runs on through the repeated and the skipped hour', () => {
  expect(runs({ everySeconds: 1800 }, '2026-10-25T00:10Z', 4)).toEqual([
    '10-25T00:30',
    '10-25T01:00',
    '10-25T01:30',
    '10-25T02:00',
  ]);
  expect(runs({ everySeconds: 1800 }, '2026-03-29T00:10Z', 3)).toEqual([
    '03-29T00:30',
    '03-29T01:00',
    '03-29T01:30',
  ]);
});

test('a run outside the calling window waits for it, also where it spans midnight', () => {
  const nightly = { everySeconds: 3600, windows: [{ from: '23:30', to: '01:15' }] };
  expect(runs(nightly, '2026-01-10T12:00Z', 4)).toEqual([
    '01-10T22:30',
    '01-10T23:00',
    '01-11T00:00',
    '01-11T22:30',
  ]);
});

test('spread devices start at different times, and each at the same one every hour', () => {
  const starts = [...'abcdefgh'].map((id) =>
    runs({ spreadSeconds: 1800 }, '2026-01-10T12:45Z', 2, { ...berlin, id }),
  );
  expect(new Set(starts.map(([first]) => first)).size).toBeGreaterThan(4);
  for (const [first, second] of starts)
    expect([first < '01-10T13:30', second]).toEqual([true, first.replace('T13', 'T14')]);
});

test('quick retries are followed by slow ones', () => {
  expect([1, 3, 4].map((failures) => nextRetry(timing.parse({}), berlin, failures, 0) / 1000)).toEqual([
    60, 60, 1800,
  ]);
});

const minutes = (...values: number[]) => values.map((minute, index) => minute * 60_000 + (index % 3) * 900);

test('a hole is found despite trailing timestamps, even of one record', () => {
  expect(
    findHoles(minutes(0, 1, 2, 3, 5, 6, 7, 20, 21)).map(({ from, to }) => Math.round((to - from) / 60_000)),
  ).toEqual([2, 13]);
});

test('a changed interval and an event schedule have no holes', () => {
  expect(findHoles(minutes(0, 1, 2, 3, 4, 10, 20, 30, 40))).toEqual([]);
  expect(findHoles(minutes(0, 7, 9, 40, 41, 95, 110, 300, 304, 700))).toEqual([]);
});
