import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { inject } from 'vitest';

export async function query(databaseUrl: string, text: string, values: unknown[] = []) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new database, migrated unless `empty`. It is dropped at the end of the run. */
export async function newDatabase({ empty = false } = {}): Promise<string> {
  const { url, template } = inject('postgres' as never) as { url: string; template: string };
  const name = `${template}_${randomUUID().slice(0, 8)}`;
  await query(url, `CREATE DATABASE ${name} ${empty ? '' : `TEMPLATE ${template}`}`);
  return new URL(name, url).href;
}
