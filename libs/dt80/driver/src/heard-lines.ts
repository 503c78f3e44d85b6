import type { Duplex } from 'node:stream';
import { decodeText, type FixedLine, parseFixedLine, withoutPrompt } from '#dt80/formats';
import { StreamReader, type Timers } from '#net/stream';

const LONGEST_LINE = 256 * 1024;
/** NUL padding, XON and XOFF. */
// eslint-disable-next-line no-control-regex
const FLOW_CONTROL = /[\x00\x11\x13]/g;

export interface HeardLine {
  /** Without its prompt. */
  readonly text: string;
  /** A prompt stood before it, so it is an echo or the first thing printed after a pause. */
  readonly prompted: boolean;
  readonly fixed: FixedLine | null;
}

export function heard(raw: string): HeardLine {
  const line = (/[\x80-\xff]/.test(raw) ? decodeText(Buffer.from(raw, 'latin1')) : raw).replace(
    FLOW_CONTROL,
    '',
  );
  const text = withoutPrompt(line);
  return { text, prompted: text !== line, fixed: parseFixedLine(text) };
}

/** Every line that a unit sends, until the link fails. */
export async function* heardLines(stream: Duplex, timers: Timers): AsyncGenerator<HeardLine, never> {
  const reader = new StreamReader(stream, { maxBytes: LONGEST_LINE, timers });
  for (;;) yield heard(await reader.readLine({ timeoutMs: Infinity, what: "the logger's reply" }));
}
