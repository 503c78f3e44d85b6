import { once } from 'node:events';
import type { Command } from 'commander';
import { EmulatedUnit } from '#dt80/emulator';
import { parseProgram, type Target } from '#dt80/language';
import { dialTcp, isLinkError } from '#net/stream';
import { CommandFailure } from '../exit.js';
import { parsePort } from '../port-option.js';
import {
  formatFinding,
  readProgramFile,
  targetFrom,
  type TargetOptions,
  withTargetOptions,
} from '../program-file.js';
import { signalOption, wiringOf } from '../signal-option.js';

interface LoggerOptions extends TargetOptions {
  readonly port: number;
  readonly ftpPort?: number;
  readonly modbusPort?: number;
  readonly job?: string;
  readonly signal: string[];
}

async function checkedJob(path: string, target: Target): Promise<string> {
  const text = await readProgramFile(path);
  const { diagnostics } = parseProgram(text, target);
  for (const finding of diagnostics) process.stderr.write(formatFinding(path, finding));
  if (diagnostics.some(({ severity }) => severity === 'error'))
    throw new CommandFailure(`${path} has errors`);
  return text;
}

async function emulate(options: LoggerOptions): Promise<void> {
  const target = targetFrom(options);
  const wiring = wiringOf(options.signal, target, Date.now());
  const job = options.job === undefined ? undefined : await checkedJob(options.job, target);
  const stopped = Promise.race([once(process, 'SIGTERM'), once(process, 'SIGINT')]);
  const unit = new EmulatedUnit({ target, ...wiring, dial: dialTcp });
  try {
    if (job !== undefined) void unit.logger.load(job);
    const ports = await unit.listen({
      command: options.port,
      ftp: options.ftpPort,
      modbus: options.modbusPort,
    });
    const open = Object.entries(ports).map(([name, port]) => `${name} port ${String(port)}`);
    process.stderr.write(
      `An emulated ${target.model} with firmware ${target.firmware} is on 127.0.0.1: ${open.join(', ')}\n`,
    );
    await stopped;
  } catch (error) {
    throw isLinkError(error) ? new CommandFailure(error.message) : error;
  } finally {
    unit.close();
  }
}

export function register(program: Command): void {
  withTargetOptions(program.command('logger'))
    .description('run an emulated logger on 127.0.0.1, in real time')
    .requiredOption('--port <N>', 'its command port', parsePort)
    .option('--ftp-port <N>', 'its FTP server', parsePort)
    .option('--modbus-port <N>', 'its Modbus TCP server', parsePort)
    .option('--job <FILE>', 'a program to enter at the start')
    .addOption(signalOption())
    .action(emulate);
}
