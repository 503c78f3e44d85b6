import { once } from 'node:events';
import { openDatabase, readEnvironment, SECOND, type ServerPlacement, Settings } from '#platform';
import type { RunningServer } from './server.js';

/** Long enough to hang up a modem call. Work that is still cut off is taken up again after its lease. */
const GRACE_MS = 20 * SECOND;

function greeting(settings: Settings, { firstAdminLink }: RunningServer): string {
  const serving = `Outstation is serving at ${settings.localUrl} (${settings.server.roles.join(', ')})\n`;
  return firstAdminLink
    ? `${serving}Create the first admin with this one-time link:\n  ${firstAdminLink}\n`
    : serving;
}

/** Serves until SIGTERM or SIGINT. */
export async function serve(placement: ServerPlacement): Promise<void> {
  const env = readEnvironment(process.env);
  const stopping = new AbortController();
  const told = once(stopping.signal, 'abort');
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stopping.abort());

  // The server's code loads while the database starts.
  const loading = import('./server.js');
  const database = await openDatabase(env.DATABASE_URL, placement.dataFolder);
  try {
    const settings = new Settings(env, placement, database.url);
    const server = await (await loading).startServer(settings);
    process.stdout.write(greeting(settings, server));
    await told;
    await Promise.race([server.stop(), once(AbortSignal.timeout(GRACE_MS), 'abort')]);
  } finally {
    await database.stop();
  }
}
