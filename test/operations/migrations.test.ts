import { expect, test } from 'vitest';
import { migrate } from '#platform';
import { newDatabase, query } from '#testing/database';
import { missingSql } from '../../scripts/schema-engine.js';

test('the migrations, also when two processes run them at once, give the Prisma schema', async () => {
  const url = await newDatabase({ empty: true });
  await Promise.all([migrate(url), migrate(url)]);
  expect(await missingSql(url)).toBe('');
  await query(url, 'ALTER TABLE site DROP COLUMN notes');
  expect(await missingSql(url)).toContain('ADD COLUMN     "notes"');
});

test('an edited migration, or one from a later version, stops start-up', async () => {
  const url = await newDatabase();
  await query(url, "UPDATE _prisma_migrations SET checksum = 'other' WHERE migration_name = '0001_tables'");
  await expect(migrate(url)).rejects.toThrow('0001_tables has changed');
  await query(
    url,
    "UPDATE _prisma_migrations SET migration_name = '9999_later' WHERE migration_name = '0001_tables'",
  );
  await expect(migrate(url)).rejects.toThrow('later Outstation');
});
