import type { Writable } from 'node:stream';
import { LinkError, toLinkError } from './errors.js';

/** Resolves once the stream has taken the bytes, and rejects if it closes first. Text goes as Latin-1. */
export function send(stream: Writable, data: Uint8Array | string): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (cause?: Error): void => {
      const what = 'The connection closed while sending';
      const error = stream.errored ?? cause;
      reject(error ? toLinkError(error, 'stream', what) : new LinkError('stream', 'closed', what));
    };
    const onClose = (): void => fail();
    if (!stream.writable) {
      fail();
      return;
    }
    stream.once('close', onClose);
    stream.write(typeof data === 'string' ? Buffer.from(data, 'latin1') : data, (error) => {
      stream.off('close', onClose);
      if (error) fail(error);
      else resolve();
    });
  });
}
