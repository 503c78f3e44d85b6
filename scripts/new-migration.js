// Writes the SQL that takes the migrations so far to prisma/schema: node scripts/new-migration.js NAME
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { EmbeddedPostgres, migrate } from '#platform';
import { missingSql } from './schema-engine.js';

const name = process.argv[2];
if (!/^[a-z0-9_]+$/.test(name ?? '')) {
  console.error('Usage: node scripts/new-migration.js name_in_snake_case');
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'outstation-migration-'));
const database = await new EmbeddedPostgres(scratch).open();
try {
  await migrate(database.url);
  const sql = await missingSql(database.url);
  const number = Number.parseInt(readdirSync('prisma/migrations').sort().at(-1), 10) + 1;
  const folder = `prisma/migrations/${String(number).padStart(4, '0')}_${name}`;
  if (sql) {
    mkdirSync(folder);
    writeFileSync(`${folder}/migration.sql`, sql);
  }
  console.error(sql ? `Wrote ${folder}/migration.sql` : 'The migrations already match the schema.');
} finally {
  await database.stop();
  rmSync(scratch, { recursive: true });
}
