import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { connectOnce, migrate } from '../database/migrations.js';
import { messageOf, StartupError } from '../refusal.js';
import { keyFingerprint } from '../secrets.js';
import { ArchiveReader, type Manifest } from './archive.js';

const FOREIGN_KEYS = `
  SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
         format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)) AS add
  FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND connamespace::regnamespace::text <> 'bullmq'`;

async function requireUnused(client: pg.Client): Promise<void> {
  const { rowCount } = await client.query("SELECT WHERE to_regclass('organisation') IS NOT NULL");
  if (rowCount && (await client.query('SELECT FROM organisation LIMIT 1')).rowCount) {
    throw new StartupError(
      'the database is already in use; restore into a new data folder or an empty database',
    );
  }
}

async function load(client: pg.Client, manifest: Manifest, reader: ArchiveReader): Promise<void> {
  await client.query('BEGIN');
  // Without them tables can load in any order, and adding them again checks every row.
  const { rows: foreignKeys } = await client.query<{ drop: string; add: string }>(FOREIGN_KEYS);
  for (const { drop } of foreignKeys) await client.query(drop);
  for (const { name, columns, partitionOf } of manifest.tables) {
    if (partitionOf) await client.query(`CREATE TABLE IF NOT EXISTS ${name} PARTITION OF ${partitionOf}`);
    await client.query(`TRUNCATE ${name}`);
    await pipeline(reader.section(), client.query(copyFrom(`COPY ${name} (${columns}) FROM STDIN`)));
  }
  for (const { add } of foreignKeys) await client.query(add);
  for (const { name, lastValue } of manifest.sequences)
    await client.query('SELECT setval($1, $2)', [name, lastValue]);
  await reader.requireEnd();
  await client.query('COMMIT');
}

/**
 * Fills an unused database from a backup, whole or not at all, and brings it up to date.
 * Returns the key that opens its secrets: the backup's own, or the one given.
 */
export async function restore(databaseUrl: string, open: () => Readable, givenKey?: string): Promise<string> {
  const client = await connectOnce(databaseUrl);
  const input = open();
  try {
    const bytes = createGunzip();
    input.on('error', (error) => bytes.destroy(error)).pipe(bytes);
    const reader = new ArchiveReader(bytes[Symbol.asyncIterator]() as AsyncIterator<Buffer, unknown>);
    const manifest = await reader.manifest();
    const key = manifest.secretKey ?? givenKey;
    if (key === undefined || keyFingerprint(key) !== manifest.keyFingerprint) {
      throw new StartupError(
        'it holds no key; set OUTSTATION_SECRET_KEY to the key of the server that it came from',
      );
    }
    await requireUnused(client);
    await migrate(databaseUrl, manifest.lastMigration);
    await load(client, manifest, reader);
    await migrate(databaseUrl);
    await client.query('ANALYZE');
    return key;
  } catch (error) {
    throw new StartupError(`the backup was not restored: ${messageOf(error)}`);
  } finally {
    input.destroy();
    await client.end();
  }
}
