import { readdirSync, readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { CommandFailure, EXIT_USAGE } from './exit.js';

interface CommandFile {
  register(program: Command): void;
}

const COMMAND_SUFFIX = '.command.js';
const commandsFolder = new URL('commands/', import.meta.url);

/** Loads only the command that was asked for, so that `check` does not pay for starting a server's libraries. */
async function registerCommands(program: Command, wanted: string | undefined): Promise<void> {
  const all = readdirSync(commandsFolder).filter((file) => file.endsWith(COMMAND_SUFFIX));
  const named = all.filter((file) => file === `${wanted ?? ''}${COMMAND_SUFFIX}`);
  for (const file of named.length > 0 ? named : all) {
    const command = (await import(new URL(file, commandsFolder).href)) as CommandFile;
    command.register(program);
  }
}

const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
const { version, description } = JSON.parse(manifest) as { version: string; description: string };
const program = new Command('outstation').description(description).version(version).exitOverride();

// A closed pipe (`| head`) is the reader's choice, not a failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  await registerCommands(program, process.argv[2]);
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_USAGE;
  } else if (error instanceof CommandFailure) {
    process.stderr.write(`outstation: ${error.message}\n`);
    process.exitCode = error.exitCode;
  } else {
    throw error;
  }
}
