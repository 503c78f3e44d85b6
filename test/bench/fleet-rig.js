// What the benchmarks of many devices share.
import { readFileSync } from 'node:fs';
import pg from 'pg';

const TICKS_PER_SECOND = 100;

export function cpuSeconds(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

export function peakMegabytes(pid) {
  return Math.round(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024);
}

/** Does `work` for 0 to `count` - 1, a few at a time. */
export async function forEachIndex(count, work) {
  let next = 0;
  const lane = async () => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: 8 }, lane));
}

export async function withSql(databaseUrl, work) {
  const sql = new pg.Client(databaseUrl);
  await sql.connect();
  try {
    await work(async (text, values) => (await sql.query(text, values)).rows);
  } finally {
    await sql.end();
  }
}
