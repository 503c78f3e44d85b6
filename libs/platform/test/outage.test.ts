import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, test } from 'vitest';
import { Database, Log, outageIn } from '#platform';
import { freePort } from '#testing/ports';

test("a refused connection is an outage only if it is the database's", async () => {
  const port = await freePort();
  const database = new Database(`postgres://nobody@127.0.0.1:${port}/none`, new Log('silent'));
  const attempts = [
    database.sql.query('SELECT 1'),
    database.prisma.device.count(),
    database.transaction(() => Promise.resolve()),
    once(connect(port, '127.0.0.1'), 'connect'),
  ];
  const kinds = await Promise.all(attempts.map((attempt) => attempt.catch((error) => outageIn(error)?.kind)));
  await database.close();
  expect(kinds).toEqual(['unavailable', 'unavailable', 'unavailable', undefined]);
});
