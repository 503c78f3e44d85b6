import { type Line, LONGEST_LINE, UnreadableFile } from '../reading.js';

/** CR CR LF comes from a text-mode transfer of a file that already had CR LF. */
const LINE_END = /\r\r\n|\r\n|\n|\r/;
const PROMPTS = /^(?:\s*(?:DT8\d\w*|job)> ?)+/;
/** Byte-order marks of joined files, DOS end marks, padding, and flow control in terminal captures. */
// eslint-disable-next-line no-control-regex
const NOT_CONTENT = /[\uFEFF\x00\x11\x13\x1A]/g;

export function withoutPrompt(text: string): string {
  return text.replace(PROMPTS, '');
}

/** Cuts text that arrives in pieces into numbered lines. */
export class LineSplitter {
  private held = '';
  private count = 0;

  push(piece: string): Line[] {
    const text = this.held + piece.replace(NOT_CONTENT, '');
    // The rest of a line end may come with the next piece.
    const undecided = text.endsWith('\r\r') ? 2 : Number(text.endsWith('\r'));
    const texts = text.slice(0, text.length - undecided).split(LINE_END);
    this.held = (texts.pop() ?? '') + '\r'.repeat(undecided);
    const lines = texts.map((line) => this.line(line, true));
    this.requireShort(this.held, this.count + 1);
    return lines;
  }

  end(): Line[] {
    return this.held === '' ? [] : [this.line(this.held.replace(/\r+$/, ''), this.held.endsWith('\r'))];
  }

  private line(text: string, ended: boolean): Line {
    this.requireShort(text, ++this.count);
    return { text, number: this.count, ended };
  }

  private requireShort(text: string, number: number): void {
    if (text.length > LONGEST_LINE)
      throw new UnreadableFile(
        'over-limit',
        `Line ${number} is longer than the limit of ${LONGEST_LINE} characters`,
      );
  }
}
