import type { Duplex } from 'node:stream';
import { caretNotation } from '#dt80/formats';
import { redactSecrets } from '#dt80/language';
import { shape, tap } from '#net/stream';
import { KEY_PATTERN } from '../links/links.service.js';

const LINES_AT_EACH_END = 150;
const LONGEST_LINE = 2000;
const SHOWN_OF_A_LINE = 300;

/** The start and the end of a call's talk, in bounded memory. Secrets are hidden when it is read. */
export class Trace {
  readonly bytes = { sent: 0, received: 0 };
  private readonly started = performance.now();
  private readonly first: string[] = [];
  private last: string[] = [];
  private leftOut = 0;

  constructor(private readonly secrets: readonly string[]) {}

  note(text: string, mark = '-'): void {
    const line = `${((performance.now() - this.started) / 1000).toFixed(3).padStart(9)} ${mark} ${text}`;
    (this.first.length < LINES_AT_EACH_END ? this.first : this.last).push(line);
    if (this.last.length < 2 * LINES_AT_EACH_END) return;
    this.last = this.last.slice(LINES_AT_EACH_END);
    this.leftOut += LINES_AT_EACH_END;
  }

  /** Use the stream that it returns. */
  counting(stream: Duplex): Duplex {
    const { bytes } = this;
    return shape(stream, {
      incoming: tap(({ length }) => (bytes.received += length)),
      outgoing: tap(({ length }) => (bytes.sent += length)),
    });
  }

  /** Whole lines only, so that a secret that arrives in two pieces is still found. */
  recording(stream: Duplex): Duplex {
    const recorder = (mark: string): ((chunk: Buffer) => void) => {
      let unended = '';
      return (chunk) => {
        const lines = (unended + chunk.toString('latin1')).split(/[\r\n]+/);
        unended = (lines.pop() ?? '').slice(0, LONGEST_LINE);
        for (const line of lines) if (line !== '') this.note(line.slice(0, LONGEST_LINE), mark);
      };
    };
    return shape(stream, { incoming: tap(recorder('<')), outgoing: tap(recorder('>')) });
  }

  text(): string {
    const gap = this.leftOut > 0 ? [`          ${this.leftOut} lines are left out`] : [];
    return [...this.first, ...gap, ...this.last].map((line) => this.hide(line)).join('\n');
  }

  private hide(line: string): string {
    const [stamp, said] = [line.slice(0, 12), line.slice(12)];
    const hidden = this.secrets.reduce(
      (text, secret) => text.replaceAll(secret, '***'),
      said.replace(KEY_PATTERN, '***'),
    );
    return stamp + caretNotation(redactSecrets(hidden)).slice(0, SHOWN_OF_A_LINE);
  }
}
