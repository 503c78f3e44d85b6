import { randomBytes } from 'node:crypto';
import { existsSync, linkSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, StartupError } from './refusal.js';

/** A random secret that is made on first use and kept in a file only its owner can read. */
export function keptSecret(dataFolder: string, name: string): string {
  const path = join(dataFolder, name);
  try {
    if (!existsSync(path)) {
      mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
      createOnce(path, randomBytes(32).toString('hex'));
    }
    return readFileSync(path, 'utf8').trim();
  } catch (error) {
    throw new StartupError(`cannot use the data folder ${dataFolder}: ${messageOf(error)}`);
  }
}

export function readKeptSecret(dataFolder: string, name: string): string | undefined {
  return existsSync(join(dataFolder, name)) ? keptSecret(dataFolder, name) : undefined;
}

export function replaceKeptSecret(dataFolder: string, name: string, secret: string): void {
  mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
  writeFileSync(join(dataFolder, name), secret, { mode: 0o600, flush: true });
}

/** Linking is atomic, so two processes that start together end up with the same whole file. */
function createOnce(path: string, content: string): void {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, content, { mode: 0o600, flush: true });
  try {
    linkSync(draft, path);
  } catch (error) {
    if (!existsSync(path)) throw error;
  } finally {
    rmSync(draft);
  }
}
