import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { keptSecret } from '../data-folder.js';
import { StartupError } from '../refusal.js';
import { PostgresPrograms } from './postgres-programs.js';

export interface RunningDatabase {
  readonly url: string;
  /** Stops the database if this process is the one that looks after it. */
  stop(): Promise<void>;
}

const USER = 'outstation';
const POLL_MS = 25;
const WATCH_MS = 1000;
const SERVER_SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'shared_buffers=256MB',
  'max_wal_size=2GB',
  'max_connections=200',
];

function isAlive(pid: number): boolean {
  try {
    // Zero and below name groups of processes.
    return pid > 0 && process.kill(pid, 0);
  } catch {
    return false;
  }
}

function linesOf(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split('\n');
  } catch {
    return [];
  }
}

/** The wanted port if it is free, and else any that is. */
async function freePort(wanted = 0): Promise<number> {
  const probe = createServer().listen(wanted, '127.0.0.1');
  try {
    await once(probe, 'listening');
  } catch (error) {
    if (wanted === 0) throw error;
    return freePort();
  }
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

/** A Postgres that lives in the data folder. */
export class EmbeddedPostgres {
  private readonly cluster: string;
  private readonly logFile: string;
  private readonly keeperFile: string;
  /** It keeps its port between runs where it can, for the sake of tools such as Grafana. */
  private readonly portFile: string;

  constructor(private readonly dataFolder: string) {
    this.cluster = join(dataFolder, 'postgres');
    this.logFile = join(dataFolder, 'postgres.log');
    this.keeperFile = join(dataFolder, 'postgres.keeper');
    this.portFile = join(dataFolder, 'postgres.port');
  }

  /** Starts it, or joins it where another process of ours, or one that was killed, already did. */
  async open(): Promise<RunningDatabase> {
    const password = keptSecret(this.dataFolder, 'postgres.password');
    const found = await this.answering();
    const { port } =
      found ?? (await this.start(password, await freePort(Number(linesOf(this.portFile)[0]) || 0)));
    const keeper = Number(linesOf(this.keeperFile)[0]);
    const ours = !found || !isAlive(keeper);
    const url = `postgres://${USER}:${password}@127.0.0.1:${port}/postgres`;
    if (!ours) return { url, stop: () => Promise.resolve() };
    writeFileSync(this.keeperFile, String(process.pid));
    writeFileSync(this.portFile, String(port));
    const stopping = new AbortController();
    const keeping = this.keepUp(password, port, stopping.signal);
    return {
      url,
      stop: async () => {
        stopping.abort();
        await keeping;
        await this.stop();
      },
    };
  }

  /** Postgres gives up when it cannot recover, as on a full disk. It is started again for as long as that takes. */
  private async keepUp(password: string, port: number, signal: AbortSignal): Promise<void> {
    while (await sleep(WATCH_MS, true, { signal, ref: false }).catch(() => false))
      if (!this.postmaster()) await this.start(password, port).catch(() => undefined);
  }

  private postmaster(): { pid: number; port: number; ready: boolean } | null {
    const [pid, , , port, , , , status] = linesOf(join(this.cluster, 'postmaster.pid'));
    if (!isAlive(Number(pid))) return null;
    return { pid: Number(pid), port: Number(port), ready: status?.trim() === 'ready' };
  }

  /** After a power cut the recorded process id may be someone else's, so the port must be in use too. */
  private async answering(): Promise<{ pid: number; port: number } | null> {
    const postmaster = this.postmaster();
    if (!postmaster?.ready) return null;
    return (await freePort(postmaster.port)) === postmaster.port ? null : postmaster;
  }

  private async start(password: string, port: number): Promise<{ pid: number; port: number }> {
    const programs = await PostgresPrograms.for(this.cluster);
    if (!existsSync(join(this.cluster, 'PG_VERSION'))) await this.initialise(programs, password);
    const args = ['-p', String(port), ...SERVER_SETTINGS.flatMap((setting) => ['-c', setting])];
    const server = programs.start('postgres', args, this.logFile);
    await once(server, 'spawn');
    server.unref();
    while (server.exitCode === null && server.signalCode === null) {
      const postmaster = this.postmaster();
      if (postmaster?.ready && postmaster.pid === server.pid) return postmaster;
      await sleep(POLL_MS);
    }
    throw this.failure('start');
  }

  private async initialise(programs: PostgresPrograms, password: string): Promise<void> {
    const scratch = mkdtempSync(join(tmpdir(), 'outstation-'));
    const passwordFile = join(scratch, 'password');
    try {
      writeFileSync(passwordFile, password, { mode: 0o600 });
      programs.handOver(scratch);
      programs.handOver(passwordFile);
      const args = ['-U', USER, '--pwfile', passwordFile, '--auth=scram-sha-256', '--encoding=UTF8'];
      const unicodeCase = ['--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
      const [status] = (await once(
        programs.start('initdb', [...args, ...unicodeCase], this.logFile),
        'exit',
      )) as [number];
      if (status !== 0) throw this.failure('be created');
    } finally {
      rmSync(scratch, { recursive: true });
    }
  }

  private async stop(): Promise<void> {
    const { pid } = this.postmaster() ?? {};
    // SIGINT is Postgres's fast, clean shutdown.
    if (pid) process.kill(pid, 'SIGINT');
    while (this.postmaster()) await sleep(POLL_MS);
    rmSync(this.keeperFile, { force: true });
  }

  private failure(action: string): StartupError {
    const lines = linesOf(this.logFile);
    const cause = lines.findLast((line) => /FATAL|error/.test(line)) ?? lines.at(-1) ?? 'it gave no reason';
    return new StartupError(`the embedded database could not ${action}: ${cause} (see ${this.logFile})`);
  }
}

/** The database that the settings name, or else the one in the data folder. */
export function openDatabase(databaseUrl: string | undefined, dataFolder: string): Promise<RunningDatabase> {
  if (databaseUrl === undefined) return new EmbeddedPostgres(dataFolder).open();
  return Promise.resolve({ url: databaseUrl, stop: () => Promise.resolve() });
}
