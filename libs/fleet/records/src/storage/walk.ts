import type { Sql } from '#platform';
import type { Catalogue } from './catalogue.js';
import { decodeRow, type RecordRow, ROW_COLUMNS, type SelectedRow } from './rows.js';

const VALUES_PER_PAGE = 25_000;

export function rowsPerPage({ layouts }: Catalogue): number {
  return Math.ceil(
    VALUES_PER_PAGE / layouts.reduce((widest, { slots }) => Math.max(widest, slots.length), 20),
  );
}

/** Reads a device's rows through a cursor, so only inside a transaction. `clauses` may use `$2` and on. */
export async function* walk(
  sql: Sql,
  catalogue: Catalogue,
  clauses: string,
  parameters: unknown[] = [],
): AsyncGenerator<RecordRow[]> {
  await sql.query(
    `DECLARE walk CURSOR FOR SELECT ${ROW_COLUMNS} FROM records.record WHERE device = $1 ${clauses}`,
    [catalogue.key, ...parameters],
  );
  for (;;) {
    const { rows } = await sql.query<SelectedRow>(`FETCH ${rowsPerPage(catalogue)} FROM walk`);
    if (rows.length === 0) break;
    yield rows.map((row) => decodeRow(catalogue, row));
  }
  await sql.query('CLOSE walk');
}
