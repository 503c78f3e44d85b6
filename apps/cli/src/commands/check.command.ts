import type { Command } from 'commander';
import { parseProgram, type Target } from '#dt80/language';
import { EXIT_BAD_INPUT } from '../exit.js';
import {
  formatFinding,
  readProgramFile,
  targetFrom,
  type TargetOptions,
  UnreadableProgram,
  withTargetOptions,
} from '../program-file.js';

type Finding = Parameters<typeof formatFinding>[1];

/** A file that cannot be read is a finding too, so that the files after it are still checked. */
async function findingsIn(path: string, target: Target): Promise<readonly Finding[]> {
  try {
    const text = await readProgramFile(path);
    if (text.trim() === '')
      return [{ line: 1, column: 1, severity: 'warning', message: 'this file is empty' }];
    return parseProgram(text, target).diagnostics;
  } catch (error) {
    if (!(error instanceof UnreadableProgram)) throw error;
    return [{ line: 1, column: 1, severity: 'error', message: error.reason }];
  }
}

export function register(program: Command): void {
  withTargetOptions(program.command('check'))
    .description('check programs, printing one line for each error or warning')
    .argument('<file...>', 'program files')
    .action(async (paths: string[], options: TargetOptions) => {
      const target = targetFrom(options);
      for (const path of paths) {
        const findings = await findingsIn(path, target);
        if (findings.some(({ severity }) => severity === 'error')) process.exitCode = EXIT_BAD_INPUT;
        process.stdout.write(findings.map((finding) => formatFinding(path, finding)).join(''));
      }
    });
}
