import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import type { TestProject } from 'vitest/node';
import { migrate, openDatabase } from '#platform';

/** One Postgres for the whole run, with a migrated database that each test server copies. */
export default async function setup(project: TestProject) {
  const folder = mkdtempSync(join(tmpdir(), 'outstation-test-'));
  const postgres = await openDatabase(process.env.TEST_DATABASE_URL, folder);
  const admin = new pg.Client(postgres.url);
  await admin.connect();
  if (!process.env.TEST_DATABASE_URL) {
    await admin.query('ALTER SYSTEM SET fsync = off');
    await admin.query('SELECT pg_reload_conf()');
  }
  const template = `test_${randomUUID().slice(0, 8)}`;
  await admin.query(`CREATE DATABASE ${template}`);
  await migrate(new URL(template, postgres.url).href);
  project.provide('postgres' as never, { url: postgres.url, template } as never);

  return async () => {
    const { rows } = await admin.query('SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [
      template,
    ]);
    if (process.env.TEST_DATABASE_URL)
      for (const { datname } of rows) await admin.query(`DROP DATABASE ${datname} WITH (FORCE)`);
    await admin.end();
    await postgres.stop();
    rmSync(folder, { recursive: true });
  };
}
