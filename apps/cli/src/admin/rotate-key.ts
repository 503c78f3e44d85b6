import { rename } from 'node:fs/promises';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type Environment, keptSecret, readKeptSecret, rotateKey, SECRET_KEY_FILE } from '#platform';
import { CommandFailure } from '../exit.js';
import { dataOption, withDatabase } from '../server/options.js';

/** On disk before the database changes, so that running the command again finishes one that was cut off. */
const NEXT_KEY_FILE = `${SECRET_KEY_FILE}.next`;

/** Returns what to tell the user. */
async function rotate(databaseUrl: string, env: Environment, dataFolder: string): Promise<string> {
  const { OUTSTATION_SECRET_KEY: givenKey, OUTSTATION_NEW_SECRET_KEY: newKey } = env;
  const oldKey = givenKey ?? readKeptSecret(dataFolder, SECRET_KEY_FILE);
  if (oldKey === undefined)
    throw new CommandFailure(`there is no key in ${dataFolder}: give --data or set OUTSTATION_SECRET_KEY`);
  if (newKey === oldKey) throw new CommandFailure('OUTSTATION_NEW_SECRET_KEY is the same as the old key');
  if (newKey !== undefined) {
    const count = await rotateKey(databaseUrl, oldKey, newKey);
    return `Secrets encrypted anew: ${count}. Start every server with the new key in OUTSTATION_SECRET_KEY.`;
  }
  if (givenKey !== undefined)
    throw new CommandFailure(
      'the key is in OUTSTATION_SECRET_KEY, so put the new one in OUTSTATION_NEW_SECRET_KEY',
    );
  const count = await rotateKey(databaseUrl, oldKey, keptSecret(dataFolder, NEXT_KEY_FILE));
  const keyFile = join(dataFolder, SECRET_KEY_FILE);
  await rename(join(dataFolder, NEXT_KEY_FILE), keyFile);
  return `Secrets encrypted anew: ${count}. The new key is in ${keyFile}.`;
}

export function addRotateKey(admin: Command): void {
  admin
    .command('rotate-key')
    .description('encrypt the stored passwords under a new secret key, with every server stopped')
    .addOption(dataOption())
    .action(({ data }: { data: string }) =>
      withDatabase(data, { create: false }, async (databaseUrl, env) => {
        process.stderr.write(`${await rotate(databaseUrl, env, data)}\n`);
      }),
    );
}
