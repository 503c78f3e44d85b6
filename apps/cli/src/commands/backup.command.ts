import { open, rename, rm } from 'node:fs/promises';
import type { Command } from 'commander';
import { backUp, messageOf, readKeptSecret, SECRET_KEY_FILE } from '#platform';
import { CommandFailure } from '../exit.js';
import { dataOption, withDatabase } from '../server/options.js';

/** The file gets its name only when it is whole, so a failed run never replaces a good backup. */
async function writeBackup(databaseUrl: string, file: string, key: string | undefined): Promise<boolean> {
  const draft = `${file}.partial`;
  try {
    const output = (await open(draft, 'w', 0o600)).createWriteStream({ flush: true });
    const { holdsKey } = await backUp(databaseUrl, output, key);
    await rename(draft, file);
    return holdsKey;
  } catch (error) {
    await rm(draft, { force: true });
    throw new CommandFailure(`no backup was written: ${messageOf(error)}`);
  }
}

export function register(program: Command): void {
  program
    .command('backup')
    .description('write everything that the server stores to one file, also while it runs')
    .argument('<FILE>')
    .addOption(dataOption())
    .option('--without-key', "leave out the data folder's secret key, which opens the stored passwords")
    .action((file: string, { data, withoutKey }: { data: string; withoutKey?: true }) =>
      withDatabase(data, { create: false }, async (databaseUrl) => {
        const holdsKey = await writeBackup(
          databaseUrl,
          file,
          withoutKey ? undefined : readKeptSecret(data, SECRET_KEY_FILE),
        );
        const advice = holdsKey
          ? 'It holds the secret key: keep it as safe as a password.'
          : 'It holds no secret key: restoring it needs that key in OUTSTATION_SECRET_KEY.';
        process.stderr.write(`Wrote ${file}. ${advice}\n`);
      }),
    );
}
