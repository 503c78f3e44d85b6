import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { connectOnce } from '../database/migrations.js';
import { StartupError } from '../refusal.js';
import { keyFingerprint } from '../secrets.js';
import { type Manifest, section, SIGNATURE } from './archive.js';

/** Queues and socket traffic are left out: due work is found again from the tables. */
const OUR_SCHEMA = "nspname !~ '^pg_' AND nspname NOT IN ('information_schema', 'bullmq', 'live')";

const TABLES = `
  SELECT format('%I.%I', nspname, relname) AS name,
         (SELECT string_agg(quote_ident(attname), ',' ORDER BY attnum) FROM pg_attribute
          WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS columns,
         (SELECT inhparent::regclass || ' ' || pg_get_expr(relpartbound, c.oid) FROM pg_inherits
          WHERE inhrelid = c.oid) AS "partitionOf"
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE relkind = 'r' AND relname <> '_prisma_migrations' AND ${OUR_SCHEMA} ORDER BY 1`;

const SEQUENCES = `
  SELECT format('%I.%I', nspname, sequencename) AS name, last_value::text AS "lastValue"
  FROM pg_sequences JOIN pg_namespace ON nspname = schemaname WHERE last_value IS NOT NULL AND ${OUR_SCHEMA}`;

async function describe(client: pg.Client): Promise<Manifest> {
  const versions = await client
    .query<Pick<Manifest, 'lastMigration' | 'keyFingerprint'>>(
      `SELECT (SELECT max(migration_name) FROM _prisma_migrations) AS "lastMigration",
              key_fingerprint AS "keyFingerprint" FROM installation`,
    )
    .catch(() => undefined);
  if (!versions?.rows[0])
    throw new StartupError('this database has never been served: there is nothing to back up');
  const tables = await client.query<Manifest['tables'][number]>(TABLES);
  const sequences = await client.query<Manifest['sequences'][number]>(SEQUENCES);
  return { ...versions.rows[0], tables: tables.rows, sequences: sequences.rows };
}

async function* archive(client: pg.Client, manifest: Manifest): AsyncGenerator<Buffer> {
  yield SIGNATURE;
  yield* section([Buffer.from(JSON.stringify(manifest))]);
  for (const { name, columns } of manifest.tables) {
    yield* section(client.query(copyTo(`COPY ${name} (${columns}) TO STDOUT`)));
  }
}

/** Writes one snapshot of the database, while servers go on using it. The key goes in if it is the database's own. */
export async function backUp(
  databaseUrl: string,
  output: Writable,
  secretKey?: string,
): Promise<{ holdsKey: boolean }> {
  const client = await connectOnce(databaseUrl);
  try {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const manifest = await describe(client);
    // A table that is dropped or rewritten after this point would no longer match the snapshot.
    await client.query(`LOCK ${manifest.tables.map(({ name }) => name).join(', ')} IN ACCESS SHARE MODE`);
    const holdsKey = secretKey !== undefined && keyFingerprint(secretKey) === manifest.keyFingerprint;
    await pipeline(
      archive(client, holdsKey ? { ...manifest, secretKey } : manifest),
      createGzip({ level: 3 }),
      output,
    );
    return { holdsKey };
  } finally {
    await client.end();
  }
}
