import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { TestContext } from 'vitest';

export const repositoryRoot = fileURLToPath(new URL('../../', import.meta.url));

/** Skips the test by name, or fails it under CI, where nothing may be missing. */
export function missing(context: TestContext, what: string): never {
  if (process.env.CI === 'true') throw new Error(`This test needs ${what}`);
  return context.skip(`needs ${what}`);
}

export function findProgram(name: string): string | undefined {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** The full path of an outside program. */
export function needProgram(context: TestContext, name: string): string {
  return findProgram(name) ?? missing(context, name);
}

/** The full path of a real logger file. These are kept beside the checkout, not in it. */
export function needSample(context: TestContext, name: string): string {
  const path = join(repositoryRoot, '../shared/samples', name);
  return existsSync(path) ? path : missing(context, `the sample file ${name}`);
}

export function needRoot(context: TestContext): void {
  if (process.getuid?.() !== 0) missing(context, 'root');
}
