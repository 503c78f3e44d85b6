import type { Sql } from '#platform';
import { withFaultNumbers } from '../storage/catalogue.js';
import { type Head, noteExtents } from '../storage/head.js';
import { insertRollups, Rollups } from '../storage/rollups.js';
import { isAlarm } from '../storage/rows.js';
import { walk } from '../storage/walk.js';

/** Derives a locked device's rollups and latest values afresh from its records. The caller saves the head. */
export async function rebuildSummaries(
  sql: Sql,
  { catalogue, state }: Head,
  distrustAfter: number,
): Promise<void> {
  await sql.query('DELETE FROM records.rollup WHERE device = $1', [catalogue.key]);
  state.extents = [];
  state.openRollups = [];
  for await (const rows of walk(sql, catalogue, 'ORDER BY record.time, record.sequence')) {
    const rollups = new Rollups(state.openRollups);
    for (const row of rows) {
      if (isAlarm(row)) continue;
      rollups.add(row.layout, row.time, withFaultNumbers(row.layout, row.values));
      noteExtents(state, row, distrustAfter);
    }
    const { open, finished } = rollups.split();
    state.openRollups = open;
    await insertRollups(sql, [[catalogue.key, finished]]);
  }
}
