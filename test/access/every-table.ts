import { randomUUID } from 'node:crypto';
import type { TestServer } from '#testing/server';

const COLUMNS = `
  SELECT c.relname AS table, attname AS name, format_type(atttypid, NULL) AS type, attnotnull AS required,
         atthasdef AS "hasDefault", (SELECT min(enumlabel::text) FROM pg_enum WHERE enumtypid = atttypid) AS label,
         (SELECT confrelid::regclass::text FROM pg_constraint
          WHERE conrelid = c.oid AND contype = 'f' AND conkey = ARRAY[attnum]) AS parent
  FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
  WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND attnum > 0 AND NOT attisdropped`;

function sampleOf({ type, label }: any, marker: string) {
  if (label) return label;
  if (type.endsWith('[]') || type.startsWith('json')) return '{}';
  if (type === 'uuid') return randomUUID();
  if (type === 'text' || type === 'bytea') return `${marker} ${randomUUID()}`;
  if (type.startsWith('timestamp')) return '2026-05-01T00:00:00Z';
  return type === 'boolean' ? 'false' : '1';
}

/** Every table that belongs to organisations, found from the catalogue so that no new feature can be left out. */
export async function organisationTables({ database }: TestServer) {
  const { rows: columns } = await database.sql.query(COLUMNS);
  const tablesWith = (name: string) =>
    columns.filter((column) => column.name === name).map(({ table }) => table);
  const tables: string[] = tablesWith('organisation_id');
  const named = tables.filter((table) => tablesWith('id').includes(table));

  /** Gives the organisation a row, with the marker in its texts, in each table where it has none. Returns an id from each. */
  async function fill(organisationId: string, marker: string) {
    const ids = new Map<string, string>([['organisation', organisationId]]);
    async function idIn(table: string): Promise<string> {
      if (ids.has(table)) return ids.get(table)!;
      const row = new Map<string, unknown>();
      for (const column of columns.filter((candidate) => candidate.table === table)) {
        if (column.name === 'organisation_id') row.set(column.name, organisationId);
        else if (column.required && column.parent) row.set(column.name, await idIn(column.parent));
        else if (column.required && !column.hasDefault) row.set(column.name, sampleOf(column, marker));
      }
      const found = await database.sql.query(
        `SELECT id FROM "${table}" WHERE organisation_id = $1 ORDER BY id DESC`,
        [organisationId],
      );
      const places = [...row.keys()].map((_, index) => `$${index + 1}`);
      const insert = `INSERT INTO "${table}" ("${[...row.keys()].join('","')}") VALUES (${places}) RETURNING id`;
      const { rows } = found.rowCount ? found : await database.sql.query(insert, [...row.values()]);
      return ids.set(table, rows[0].id).get(table)!;
    }
    for (const table of named) await idIn(table);
    return ids;
  }

  /** All that the organisation owns, directly or through a device. */
  async function snapshot(organisationId: string) {
    const owned = [
      ...tables.map((table) => [table, 'organisation_id = $1']),
      ...tablesWith('device_id').map((table) => [
        table,
        'device_id IN (SELECT id FROM device WHERE organisation_id = $1)',
      ]),
      ['organisation', 'id = $1'],
    ];
    const parts = owned.map(
      ([table, owner]) => `SELECT '${table} ' || t::text AS row FROM "${table}" t WHERE ${owner}`,
    );
    return (await database.sql.query(`${parts.join(' UNION ')} ORDER BY 1`, [organisationId])).rows.map(
      ({ row }) => row,
    );
  }

  return { fill, snapshot };
}
