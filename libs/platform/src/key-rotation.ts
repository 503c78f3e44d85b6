import type pg from 'pg';
import { SERVER_CONNECTION_NAME } from './database/database.js';
import { connectOnce } from './database/migrations.js';
import { StartupError } from './refusal.js';
import { keyFingerprint, SEALED, Secrets, WRONG_KEY } from './secrets.js';

const ROWS_AT_ONCE = 500;

/** Every one is looked through, so that no list of sealed columns can fall out of date. */
const TEXT_COLUMNS = `
  SELECT attrelid::regclass::text AS table, quote_ident(attname) AS column
  FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
  WHERE relnamespace = 'public'::regnamespace AND relkind = 'r' AND atttypid = 'text'::regtype AND NOT attisdropped`;

interface Column {
  readonly table: string;
  readonly column: string;
}

type Reseal = (text: string) => string | null;

function resealing(oldKey: string, newKey: string): Reseal {
  const [before, after] = [new Secrets(oldKey), new Secrets(newKey)];
  return (text) => {
    try {
      return after.seal(before.open(text));
    } catch {
      // A user's own text that only starts as a sealed one does.
      return null;
    }
  };
}

async function resealColumn(client: pg.Client, { table, column }: Column, reseal: Reseal): Promise<number> {
  await client.query(
    `DECLARE sealed CURSOR FOR SELECT ctid AS place, ${column} AS text FROM ${table}
     WHERE starts_with(${column}, '${SEALED}')`,
  );
  let count = 0;
  for (let more = true; more;) {
    const { rows } = await client.query<{ place: string; text: string }>(`FETCH ${ROWS_AT_ONCE} FROM sealed`);
    const { rowCount } = await client.query(
      `UPDATE ${table} SET ${column} = fresh.text FROM unnest($1::tid[], $2::text[]) AS fresh (place, text)
       WHERE ${table}.ctid = fresh.place AND fresh.text IS NOT NULL`,
      [rows.map(({ place }) => place), rows.map(({ text }) => reseal(text))],
    );
    count += rowCount ?? 0;
    more = rows.length === ROWS_AT_ONCE;
  }
  await client.query('CLOSE sealed');
  return count;
}

async function requireNoServer(client: pg.Client): Promise<void> {
  const { rowCount } = await client.query(
    'SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = $1',
    [SERVER_CONNECTION_NAME],
  );
  if (rowCount) throw new StartupError('a server is using the database: stop every one first');
}

/** Encrypts every secret under a new key, all or none, and returns how many. With the new key in use, it does nothing. */
export async function rotateKey(databaseUrl: string, oldKey: string, newKey: string): Promise<number> {
  const client = await connectOnce(databaseUrl);
  try {
    await requireNoServer(client);
    await client.query('BEGIN');
    const [inUse] = await client
      .query<{ fingerprint: string }>('SELECT key_fingerprint AS fingerprint FROM installation FOR UPDATE')
      .then(
        ({ rows }) => rows.map(({ fingerprint }) => fingerprint),
        () => [],
      );
    if (inUse === undefined) throw new StartupError('this database has never been served, so it has no key');
    if (inUse === keyFingerprint(newKey)) return 0;
    if (inUse !== keyFingerprint(oldKey)) throw new StartupError(WRONG_KEY);
    const reseal = resealing(oldKey, newKey);
    let count = 0;
    for (const column of (await client.query<Column>(TEXT_COLUMNS)).rows)
      count += await resealColumn(client, column, reseal);
    await client.query('UPDATE installation SET key_fingerprint = $1', [keyFingerprint(newKey)]);
    await client.query('COMMIT');
    return count;
  } finally {
    await client.end();
  }
}
