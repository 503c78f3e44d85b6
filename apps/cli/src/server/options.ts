import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Option } from 'commander';
import { type Environment, openDatabase, outageIn, readEnvironment, StartupError } from '#platform';
import { CommandFailure } from '../exit.js';

export function dataOption(): Option {
  return new Option('--data <DIR>', 'folder for the embedded database and the secret key')
    .default(resolve('data'), './data')
    .argParser((folder) => resolve(folder));
}

/** Runs a command on the database that `serve` would use, whether or not a server is running. */
export async function withDatabase(
  dataFolder: string,
  { create }: { create: boolean },
  work: (databaseUrl: string, env: Environment) => Promise<void>,
): Promise<void> {
  try {
    const env = readEnvironment(process.env);
    if (!create && !env.DATABASE_URL && !existsSync(join(dataFolder, 'postgres'))) {
      throw new StartupError(`there is no database in ${dataFolder}: give --data or set DATABASE_URL`);
    }
    const database = await openDatabase(env.DATABASE_URL, dataFolder);
    try {
      await work(database.url, env);
    } finally {
      await database.stop();
    }
  } catch (error) {
    const known = error instanceof StartupError ? error : outageIn(error);
    throw known ? new CommandFailure(known.message) : error;
  }
}
