import { FIXED_SUBTYPES } from '#dt80/formats';
import { DriverError, isErrorLine } from './errors.js';
import type { HeardLine } from './heard-lines.js';
import type { Verdict } from './port.js';
import { switchesIn } from './switches.js';

const LONGEST_REPLY = 4_000_000;

/** The last line of an unload or a copy, which a unit does in the background. */
export function endsBackgroundWork({ text, fixed }: HeardLine): boolean {
  return (
    /^(Unload complete\.?|Done)\s*$/.test(text) ||
    isErrorLine(text) ||
    (fixed?.subtype === FIXED_SUBTYPES.endOfUnload && 'DA'.includes(fixed.type))
  );
}

/**
 * Picks our reply out of what a unit prints. A unit copies all output to every connection. Where it echoes, a line
 * after a prompt that is not ours starts someone else's talk, and that lasts until our next echo.
 */
export class ReplyReader {
  readonly lines: string[] = [];
  switches?: string;
  private unechoed: string[];
  private foreign: boolean;
  private size = 0;
  private markersSeen = 0;

  /** `markers` is how many switch lines will come; the last is the end. A `fenced` reply lies between the first and the last but one. */
  constructor(
    sent: readonly string[],
    private readonly echoes: boolean,
    private readonly markers: number,
    private readonly fenced = false,
  ) {
    this.unechoed = sent.map((line) => line.trim()).filter(Boolean);
    this.foreign = echoes;
  }

  readonly judge = (line: HeardLine): Verdict => {
    const text = line.text.trim();
    // An alarm's text or a scan may have left open the line that our echo comes on.
    const [awaited] = this.unechoed;
    const echoed = this.foreign && awaited && text.endsWith(awaited) ? 0 : this.unechoed.indexOf(text);
    if (echoed === 0 || (echoed > 0 && line.prompted)) {
      this.unechoed = this.unechoed.slice(echoed + 1);
      this.foreign = false;
      return 'mine';
    }
    const switches = switchesIn(text);
    if (switches && ++this.markersSeen === this.markers) {
      this.switches = switches;
      return 'last';
    }
    if (this.fenced && (this.markersSeen === 0 || this.markersSeen === this.markers - 1))
      return switches ? 'mine' : 'other';
    if (this.fenced && switches && this.markersSeen === 1) return 'mine';
    if (this.echoes && line.prompted && text !== '') this.foreign = true;
    if (this.foreign) return 'other';
    if (text === '' && line.prompted) return 'mine';
    this.size += line.text.length + 1;
    if (this.size > LONGEST_REPLY)
      throw new DriverError('endless', `The logger's reply is over ${LONGEST_REPLY / 1e6} MB`);
    this.lines.push(line.text);
    return 'mine';
  };
}
