import { createReadStream } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { SingleBar } from 'cli-progress';
import { type Command, Option } from 'commander';
import { Agent, request } from 'undici';
import { dateOrder, type ReceivedFile } from '#contracts/records';
import { API_PREFIX, id, problem } from '#contracts/route';
import { CommandFailure, EXIT_BAD_INPUT, EXIT_USAGE } from '../exit.js';

interface Options {
  readonly url: string;
  readonly token: string;
  readonly device: string;
  readonly dateOrder?: string;
}

interface LocalFile {
  readonly path: string;
  readonly bytes: number;
}

/** The server has answered that it cannot take this one file. */
class FileRefused extends Error {}

const FILE_REFUSALS = [413, 422];
const MOST_SHOWN_LINES = 10;
/** The reply comes once the whole file is stored, which for a large one takes minutes. */
const dispatcher = new Agent({ headersTimeout: 0, bodyTimeout: 0 });

const causeOf = (error: unknown): string =>
  error instanceof AggregateError
    ? causeOf(error.errors[0])
    : error instanceof Error
      ? error.message
      : String(error);

/** In the order of their names, which for a logger's files is that of their times. */
async function filesIn(path: string): Promise<LocalFile[]> {
  const found = await stat(path).catch((error: unknown) => {
    throw new CommandFailure(`cannot read ${path}: ${causeOf(error)}`);
  });
  if (!found.isDirectory()) return [{ path, bytes: found.size }];
  const names = (await readdir(path))
    .filter((name) => !name.startsWith('.'))
    .sort(new Intl.Collator('en', { numeric: true }).compare);
  const files: LocalFile[] = [];
  for (const name of names) for (const file of await filesIn(join(path, name))) files.push(file);
  return files;
}

async function ask<Reply>(
  { url, token }: Options,
  path: string,
  file?: LocalFile,
  onBytes?: (count: number) => void,
): Promise<Reply> {
  const body =
    file &&
    createReadStream(file.path)
      .pause()
      .on('data', ({ length }) => onBytes?.(length));
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/octet-stream' };
  const method = file ? 'POST' : 'GET';
  const response = await request(url.replace(/\/+$/, '') + API_PREFIX + path, {
    method,
    headers,
    body,
    dispatcher,
  }).catch((error: unknown) => {
    throw body?.errored && 'path' in body.errored
      ? new FileRefused(causeOf(error))
      : new CommandFailure(`cannot reach ${url}: ${causeOf(error)}`);
  });
  const reply = await response.body.json().catch(() => undefined);
  if (response.statusCode === 200 && reply) return reply as Reply;
  const detail =
    problem.safeParse(reply).data?.detail ?? `${url} answered with status ${response.statusCode}`;
  throw FILE_REFUSALS.includes(response.statusCode) ? new FileRefused(detail) : new CommandFailure(detail);
}

async function findDevice(options: Options): Promise<string> {
  const { device } = options;
  if (id.safeParse(device).success) return device;
  const query = new URLSearchParams({ search: device, limit: '5000' });
  const { items } = await ask<{ items: { id: string; name: string }[] }>(
    options,
    `/devices?${query.toString()}`,
  );
  const [match, ...others] = items.filter(({ name }) => name.toLowerCase() === device.toLowerCase());
  if (!match) throw new CommandFailure(`no device is named ${device}`, EXIT_USAGE);
  if (others.length > 0)
    throw new CommandFailure(`several devices are named ${device}; give the id`, EXIT_USAGE);
  return match.id;
}

function faultsOf(path: string, { rejectedLines, problem: stoppedBy }: ReceivedFile): string[] {
  const lines = rejectedLines
    .slice(0, MOST_SHOWN_LINES)
    .map(({ line, reason }) => `${path}:${line}: ${reason}`);
  return stoppedBy === null ? lines : [...lines, `${path}: ${stoppedBy}`];
}

async function importFiles(paths: string[], options: Options): Promise<void> {
  const files = (await Promise.all(paths.map(filesIn))).flat();
  if (files.length === 0) throw new CommandFailure(`there are no files in ${paths.join(', ')}`);
  const deviceId = await findDevice(options);
  const bar = new SingleBar({
    format: '[{bar}] {percentage}% | file {number} of {count} | {name}',
    barsize: 24,
    clearOnComplete: true,
  });
  const totalBytes = files.reduce((sum, { bytes }) => sum + bytes, 0);
  const total = { stored: 0, duplicates: 0, rejected: 0 };
  const tally = ({ stored, duplicates, rejected }: typeof total): string =>
    `${stored} stored, ${duplicates} duplicates, ${rejected} rejected`;
  let sent = 0;
  for (const [index, file] of files.entries()) {
    const name = basename(file.path);
    const query = new URLSearchParams({ name, dateOrder: options.dateOrder ?? '' });
    let faults: string[];
    bar.start(totalBytes, sent, { number: index + 1, count: files.length, name });
    try {
      const path = `/devices/${deviceId}/files?${query.toString()}`;
      const outcome = await ask<ReceivedFile>(options, path, file, (count) => bar.increment(count)).finally(
        () => bar.stop(),
      );
      process.stdout.write(`${file.path}: ${tally(outcome)}\n`);
      for (const figure of ['stored', 'duplicates', 'rejected'] as const) total[figure] += outcome[figure];
      faults = faultsOf(file.path, outcome);
    } catch (error) {
      if (!(error instanceof FileRefused)) throw error;
      faults = [`${file.path}: ${error.message}`];
    }
    for (const fault of faults) process.stderr.write(`${fault}\n`);
    if (faults.length > 0) process.exitCode = EXIT_BAD_INPUT;
    sent += file.bytes;
  }
  process.stdout.write(`In all: ${tally(total)}\n`);
}

export function register(program: Command): void {
  program
    .command('import')
    .description("send logger files, or folders of them, to a device's records")
    .argument('<PATH...>')
    .requiredOption('--device <NAME>', "the device's name or id")
    .addOption(new Option('--url <URL>', 'the server').env('OUTSTATION_URL').default('http://127.0.0.1:8080'))
    .addOption(
      new Option('--token <TOKEN>', "an operator's API token").env('OUTSTATION_TOKEN').makeOptionMandatory(),
    )
    .addOption(new Option('--date-order <ORDER>', 'for dates such as 03/04/2026').choices(dateOrder.options))
    .action((paths: string[], options: Options) =>
      importFiles(paths, options).finally(() => dispatcher.close()),
    );
}
