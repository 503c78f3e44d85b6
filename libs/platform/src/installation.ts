import { randomUUID } from 'node:crypto';
import { keptSecret } from './data-folder.js';
import type { Database } from './database/database.js';
import type { Log } from './log.js';
import { StartupError } from './refusal.js';
import { keyFingerprint, Secrets, WRONG_KEY } from './secrets.js';
import type { Settings } from './settings.js';

export const SECRET_KEY_FILE = 'secret.key';

export interface Installation {
  /** Keeps installations apart when they share one Redis. */
  readonly id: string;
  readonly secrets: Secrets;
}

export async function joinInstallation(
  database: Database,
  settings: Settings,
  log: Log,
): Promise<Installation> {
  const givenKey = settings.env.OUTSTATION_SECRET_KEY;
  const key = givenKey ?? keptSecret(settings.server.dataFolder, SECRET_KEY_FILE);
  const fingerprint = keyFingerprint(key);
  await database.prisma.installation.createMany({
    data: { id: randomUUID(), keyFingerprint: fingerprint },
    skipDuplicates: true,
  });
  const stored = await database.prisma.installation.findFirstOrThrow();
  if (stored.keyFingerprint === fingerprint) return { id: stored.id, secrets: new Secrets(key) };
  if (givenKey !== undefined) throw new StartupError(WRONG_KEY);
  log.warn(`Stored passwords cannot be used: ${WRONG_KEY}`);
  return { id: stored.id, secrets: new Secrets(null) };
}
