import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { repositoryRoot } from './needs.js';

export const cliPath = join(repositoryRoot, 'apps/cli/bin/outstation.js');

/** Runs the built `outstation` command to its end. */
export function outstation(args: string[], env: Record<string, string> = {}) {
  return new Promise<{ status: number; stdout: string; stderr: string }>((resolve) => {
    const options = { env: { ...process.env, ...env }, maxBuffer: 256 * 1024 * 1024 };
    execFile(process.execPath, [cliPath, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
    );
  });
}
