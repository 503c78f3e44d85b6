import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Response } from 'express';

export interface Download {
  readonly mediaType: string;
  /** Makes a browser save the reply under this name. */
  readonly fileName?: string;
  readonly content: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;
}

/** Streams at the reader's pace. An error before the first piece still becomes a problem document. */
export async function sendDownload(
  response: Response,
  { mediaType, fileName, content }: Download,
): Promise<void> {
  const pieces = Readable.from(content, { highWaterMark: 1 })[
    Symbol.asyncIterator
  ]() as AsyncIterableIterator<Uint8Array | string>;
  const first = await pieces.next();
  if (fileName) response.attachment(fileName);
  response.type(mediaType);
  if (!first.done) response.write(first.value);
  await pipeline(pieces, response);
}
