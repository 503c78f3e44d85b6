import { LOGGERS_HEADER } from '#dt80/formats';

/**
 * A logger's CSV often grows by having rows added to its end. A bookmark lets the next run fetch only those: it starts
 * a little before the place where this one ended, and the overlap shows whether it is still the same file.
 */
export interface Bookmark {
  /** Just past the last whole row. 0 for a file that must be fetched whole. */
  readonly offset: number;
  readonly tail: Uint8Array<ArrayBuffer>;
  /** The header that the rows after `offset` come under. */
  readonly header: Uint8Array<ArrayBuffer>;
}

export const NO_BOOKMARK: Bookmark = { offset: 0, tail: new Uint8Array(), header: new Uint8Array() };

const TAIL_BYTES = 512;
const LONGEST_LINE = 4 * 1024 * 1024;
const LF = 10;
const HEADER_START = Buffer.from(LOGGERS_HEADER);

/** Follows a file's bytes from a bookmark on, and gives the next bookmark. */
export class BookmarkFinder {
  private found: Bookmark | null;
  private unended: Buffer = Buffer.alloc(0);
  private lastByte = LF;

  constructor(from: Bookmark) {
    this.found = from;
  }

  get bookmark(): Bookmark {
    return this.found ?? NO_BOOKMARK;
  }

  /** Whether the file, as far as it goes, ends with a line end. */
  get endsWithLine(): boolean {
    return this.found !== null && this.lastByte === LF;
  }

  push(chunk: Uint8Array): void {
    this.lastByte = chunk.at(-1) ?? this.lastByte;
    if (!this.found) return;
    const bytes = Buffer.concat([this.unended, chunk]);
    const lines = bytes.subarray(0, bytes.lastIndexOf(LF) + 1);
    this.unended = bytes.subarray(lines.length);
    const foreign = this.found.offset === 0 && lines.length > 0 && lines.indexOf(HEADER_START) !== 0;
    if (foreign || this.unended.length > LONGEST_LINE) this.found = null;
    else if (lines.length > 0) this.found = advanced(this.found, lines);
  }
}

function advanced({ offset, tail, header }: Bookmark, lines: Buffer): Bookmark {
  const start = lines.lastIndexOf(HEADER_START);
  const isHeader = start === 0 || (start > 0 && lines[start - 1] === LF);
  return {
    offset: offset + lines.length,
    tail: new Uint8Array(Buffer.concat([tail, lines.subarray(-TAIL_BYTES)]).subarray(-TAIL_BYTES)),
    header: isHeader ? new Uint8Array(lines.subarray(start, lines.indexOf(LF, start) + 1)) : header,
  };
}
