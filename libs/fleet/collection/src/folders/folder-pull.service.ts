import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Injectable } from '@nestjs/common';
import picomatch from 'picomatch';
import type { ServerSource } from '#contracts/collection';
import { FileReadingService, ReceivedFilesService } from '#fleet/records';
import { Clock, Database, DAY, messageOf, MINUTE, type Row } from '#platform';
import { count, type Run } from '../runs/run.js';
import { NO_BOOKMARK } from './bookmark.js';
import { FolderConnectorService } from './connector.service.js';
import { download } from './download.js';
import type { RemoteFile, RemoteFolder } from './remote-folder.js';

/** A file that has not changed for this long is taken to be finished. */
const SETTLES_AFTER_MS = MINUTE;
const MOST_FAILURES_IN_A_ROW = 5;
/** Names that uploaders give a file until it is whole. */
const UNFINISHED_NAME = /^\.|\.(part|filepart|tmp)$/i;

interface Pull {
  readonly run: Run;
  readonly sourceId: string;
  readonly settings: ServerSource;
  readonly connect: () => Promise<RemoteFolder>;
}

const listingOf = ({ size, modified }: RemoteFile): string =>
  size === undefined ? '' : `${size} ${modified ?? ''}`;

/** Collects from a folder that loggers push to. */
@Injectable()
export class FolderPullService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    private readonly connector: FolderConnectorService,
    private readonly files: ReceivedFilesService,
    private readonly reading: FileReadingService,
  ) {}

  /** Returns the causes for files that could not be fetched. None of them holds up the files behind it. */
  async pull(run: Run, source: Row.CollectionSource, settings: ServerSource): Promise<string[]> {
    const connection = this.connector.connection(source, settings, run.signal);
    const pull: Pull = { run, sourceId: source.id, settings, connect: connection.open };
    try {
      const listed = await this.list(pull);
      const known = await this.knownFiles(source.id, listed);
      const causes: string[] = [];
      const finished: RemoteFile[] = [];
      let failuresInARow = 0;
      for (const [index, file] of listed.entries()) {
        run.tally.step = `${file.name} (${index + 1} of ${listed.length})`;
        try {
          if (await this.collectFile(pull, file, known.get(file.name))) finished.push(file);
          failuresInARow = 0;
        } catch (error) {
          causes.push(`${file.name}: ${messageOf(error)}`);
          await connection.close();
          if (run.signal.aborted || ++failuresInARow === MOST_FAILURES_IN_A_ROW) return causes;
        }
      }
      if (settings.afterwards !== 'keep' && finished.length > 0) await this.clearAway(pull, finished);
      return causes;
    } finally {
      await connection.close();
    }
  }

  private async list({ settings, connect }: Pull): Promise<RemoteFile[]> {
    const matches = picomatch(settings.pattern, { nocase: true, noextglob: true });
    return (await (await connect()).list())
      .filter(({ name }) => matches(name) && !UNFINISHED_NAME.test(name))
      .sort(
        (one, other) =>
          (one.modified ?? 0) - (other.modified ?? 0) ||
          one.name.localeCompare(other.name, 'en', { numeric: true }),
      );
  }

  /** Also forgets the files that have gone, so that a new one of the same name is fetched. */
  private async knownFiles(sourceId: string, listed: RemoteFile[]): Promise<Map<string, Row.CollectedFile>> {
    const names = listed.map(({ name }) => name);
    await this.database.sql.query('DELETE FROM collected_file WHERE source_id = $1 AND name <> ALL ($2)', [
      sourceId,
      names,
    ]);
    const known = await this.database.prisma.collectedFile.findMany({ where: { sourceId } });
    return new Map(known.map((file) => [file.name, file]));
  }

  /** True if the file has stopped changing and all of it is committed. */
  private async collectFile(
    pull: Pull,
    file: RemoteFile,
    known: Row.CollectedFile | undefined,
  ): Promise<boolean> {
    const { again } = pull.run;
    const listing = listingOf(file);
    const unchanged = known?.listing === listing;
    const settled = unchanged && known.sameSince <= this.clock.after(-SETTLES_AFTER_MS);
    // A file holds nothing newer than itself. The day allows for a server that lists local times.
    const wantedAgain = again !== null && (file.modified ?? Infinity) >= again.from - DAY;
    if (unchanged && listing !== '' && !wantedAgain && (known.whole || !settled))
      return settled && known.clean;

    // A last row with no line end is judged with the rows before it.
    const grown = known && !wantedAgain && !settled && (file.size ?? 0) > known.offset;
    const spool = join(tmpdir(), `outstation-${randomUUID()}`);
    try {
      const fetched = await download(pull.run, pull.connect, file.name, grown ? known : NO_BOOKMARK, spool);
      const same = listing === '' ? known?.sha256 === fetched.sha256 : unchanged;
      const finished = settled && same;
      const nothingNew = known && same && !wantedAgain && (known.whole || !finished);
      const clean = nothingNew
        ? known.clean
        : (await this.keepAndRead(pull, file.name, spool, !finished)) && (!grown || known.clean);
      const state = {
        ...fetched.bookmark,
        listing,
        clean,
        sha256: fetched.sha256,
        whole: finished || fetched.endsWithLine,
      };
      const sameSince = known && same ? known.sameSince : this.clock.now();
      const key = { sourceId: pull.sourceId, name: file.name };
      await this.database.prisma.collectedFile.upsert({
        where: { sourceId_name: key },
        create: { ...key, ...state, sameSince },
        update: { ...state, sameSince },
      });
      return finished && clean;
    } finally {
      await rm(spool, { force: true });
    }
  }

  /** True if every row was read. */
  private async keepAndRead(
    { run, settings }: Pull,
    name: string,
    spool: string,
    growing: boolean,
  ): Promise<boolean> {
    const incoming = {
      device: run.device,
      name,
      origin: 'pull',
      growing,
      dateOrder: settings.dateOrder ?? undefined,
    } as const;
    const kept = await this.files.keep(incoming, createReadStream(spool));
    const read = await this.reading.read(kept.id, run.signal);
    run.tally.files++;
    count(run.tally, read);
    return read.state === 'read' && read.rejected === 0;
  }

  private async clearAway(pull: Pull, finished: RemoteFile[]): Promise<void> {
    const { afterwards, moveTo } = pull.settings;
    // A logger may have added to a file since it was listed.
    const listings = new Map((await this.list(pull)).map((file) => [file.name, listingOf(file)]));
    const folder = await pull.connect();
    for (const { name } of finished.filter((file) => listings.get(file.name) === listingOf(file))) {
      // Loggers use a name again, and the earlier file must not be overwritten.
      const stamp = this.clock
        .now()
        .toISOString()
        .replace(/[-:]|\..*/g, '');
      await (afterwards === 'move' ? folder.move(name, moveTo, `${stamp}_${name}`) : folder.remove(name));
      await this.database.prisma.collectedFile.deleteMany({ where: { sourceId: pull.sourceId, name } });
    }
  }
}
