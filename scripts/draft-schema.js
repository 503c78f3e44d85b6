// Until the schema settles: completes back-relations in a copy, and derives the first migration from it.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { missingSql } from './schema-engine.js';

rmSync('.cache/schema', { recursive: true, force: true });
cpSync('prisma/schema', '.cache/schema', { recursive: true });
for (const verb of ['format', 'generate'])
  execFileSync(process.execPath, ['node_modules/prisma/build/index.js', verb, '--schema', '.cache/schema'], {
    stdio: ['ignore', 'ignore', 'inherit'],
  });
mkdirSync('prisma/migrations/0001_tables', { recursive: true });
writeFileSync(
  'prisma/migrations/0001_tables/migration.sql',
  await missingSql(
    process.env.TEST_DATABASE_URL ?? 'postgres://outstation:outstation@127.0.0.1:55432/postgres',
    '.cache/schema',
  ),
);
