import { resolve } from 'node:path';
import { Option } from 'commander';
import { StartupError } from '#platform';
import { CommandFailure } from '../exit.js';

export function dataOption(): Option {
  return new Option('--data <DIR>', 'folder for the embedded database and the secret key')
    .default(resolve('data'), './data')
    .argParser((folder) => resolve(folder));
}

export async function withPlainFailure(work: Promise<void>): Promise<void> {
  await work.catch((error: unknown) => {
    throw error instanceof StartupError ? new CommandFailure(error.message) : error;
  });
}
