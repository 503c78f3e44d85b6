import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { refuseIfTooLarge } from '#fleet/records';
import type { Run } from '../runs/run.js';
import { type Bookmark, BookmarkFinder, NO_BOOKMARK } from './bookmark.js';
import type { RemoteFolder } from './remote-folder.js';

export interface Download {
  readonly bookmark: Bookmark;
  readonly endsWithLine: boolean;
  readonly sha256: string;
}

/** Null if the file no longer holds the bookmark's tail. */
async function downloadFrom(
  run: Run,
  folder: RemoteFolder,
  name: string,
  from: Bookmark,
  spool: string,
): Promise<Download | null> {
  const finder = new BookmarkFinder(from);
  const hash = createHash('sha256');
  let expected = Buffer.from(from.tail);
  const progress = { same: true, size: from.offset };

  async function* afterTail(): AsyncGenerator<Uint8Array> {
    yield from.header;
    for await (const chunk of folder.read(name, from.offset - from.tail.length)) {
      run.tally.bytes += chunk.length;
      const overlap = Math.min(expected.length, chunk.length);
      progress.same = expected.subarray(0, overlap).equals(chunk.subarray(0, overlap));
      if (!progress.same) return;
      expected = expected.subarray(overlap);
      const fresh = chunk.subarray(overlap);
      refuseIfTooLarge((progress.size += fresh.length));
      finder.push(fresh);
      hash.update(fresh);
      yield fresh;
    }
  }

  await pipeline(afterTail(), createWriteStream(spool, { mode: 0o600 }), { signal: run.signal });
  if (!progress.same || expected.length > 0) return null;
  return { bookmark: finder.bookmark, endsWithLine: finder.endsWithLine, sha256: hash.digest('hex') };
}

/** Writes a readable file to `spool`: the rows after the bookmark under their header, or else the whole file. */
export async function download(
  run: Run,
  connect: () => Promise<RemoteFolder>,
  name: string,
  from: Bookmark,
  spool: string,
): Promise<Download> {
  const result = await downloadFrom(run, await connect(), name, from, spool);
  if (result) return result;
  // Breaking off a transfer can leave the connection in any state.
  await (await connect()).close();
  return download(run, connect, name, NO_BOOKMARK, spool);
}
