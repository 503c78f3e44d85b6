import type { Duplex } from 'node:stream';
import { realTimers, sleep, type Timers } from '#net/stream';
import { DriverError, isErrorLine, isScanError } from './errors.js';
import { CommandPort, type Judge, type Listeners, type Patience } from './port.js';
import { endsBackgroundWork, ReplyReader } from './reply.js';
import { readScript } from './script.js';
import { ASK_SWITCHES, isOn, switchChange, switchesIn } from './switches.js';

/** The manual's pause after the character that wakes a unit. */
const WAKING_MS = 500;
const GREETING: Patience = { silenceMs: 5000, totalMs: 10_000 };
const GREETINGS = 2;
const QUERY: Patience = { silenceMs: 20_000, totalMs: 300_000 };
/** A channel may wait for a slow sensor before anything is printed. */
const COMMAND: Patience = { silenceMs: 60_000, totalMs: 900_000 };
/** Makes an error of half a line, which could else be obeyed as `1CV=12` for `1CV=125`. */
const SPOIL_LINE = '~';
/** An error makes a unit discard a half-entered job, where END alone would start it. */
const DISCARD_JOB = [SPOIL_LINE, 'END'];

const isSilence = (error: unknown): boolean => error instanceof DriverError && error.code === 'silent';

/** For our own questions, which read no sensor. */
function pastScanErrors(judge: Judge): Judge {
  return (line) => (isScanError(line.text) ? 'other' : judge(line));
}

export interface DriverOptions extends Listeners {
  /** With a user name the later sign-on (SIGNON) is tried first; without one, the bare password. */
  readonly user?: string;
  readonly password?: string;
  /** For a serial line, where the unit may be asleep. */
  readonly wake?: boolean;
  /** What an earlier conversation left undone when its link failed. */
  readonly owed?: readonly string[];
  /** Must store these lines before it resolves: they put the unit back as it was if the link now fails. */
  onOwed?(lines: readonly string[]): Promise<void>;
  readonly timers?: Timers;
}

export interface CommandResult {
  /** Without echo or prompts. */
  readonly output: string;
  readonly errors: readonly string[];
}

/** The host's side of a conversation with a unit, over any byte stream. It leaves the unit's switches as it finds them. */
export class Driver {
  readonly timers: Timers;
  readonly closed: Promise<Error>;
  private readonly port: CommandPort;
  private switches = '';
  private signedOn = false;

  private constructor(
    stream: Duplex,
    private readonly options: DriverOptions,
  ) {
    this.timers = options.timers ?? realTimers;
    this.port = new CommandPort(stream, this.timers, options);
    this.closed = this.port.closed;
  }

  /** Wakes the unit and signs on. The stream is closed if that fails. */
  static async open(stream: Duplex, options: DriverOptions = {}): Promise<Driver> {
    const driver = new Driver(stream, options);
    await driver.guarded(() => driver.begin());
    return driver;
  }

  /** Whether the unit returns live data in fixed format, with its time. */
  get fixedFormat(): boolean {
    return isOn(this.switches, 'H');
  }

  /** Sends one line or a whole job, and gives what the unit would show at a terminal. */
  async command(text: string): Promise<CommandResult> {
    const script = readScript(text);
    const reply = new ReplyReader(
      [...script.lines, ASK_SWITCHES],
      this.echoes && !script.setsSwitches && script.background === 0,
      script.switchLines + 1,
    );
    await this.owing(script.holdsJob ? DISCARD_JOB : [SPOIL_LINE], async () => {
      if (script.background > 0) await this.awaitBackground(script.lines, script.background, reply);
      await this.port.converse(
        script.background > 0 ? [ASK_SWITCHES] : [...script.lines, ASK_SWITCHES],
        COMMAND,
        reply.judge,
      );
    });
    this.switches = reply.switches ?? this.switches;
    const output = reply.lines.join('\r\n').replace(/^(\r\n)+|\s+$/g, '');
    const errors = reply.lines.filter((line) => isErrorLine(line) && (script.measures || !isScanError(line)));
    return { output: output && `${output}\r\n`, errors };
  }

  /** Asks a question of our own, under the wanted switches. They are put back in the same write. */
  async query(line: string, wanted = ''): Promise<string[]> {
    this.port.requireOpen();
    const { set, undo } = this.changeFor(wanted);
    // Scans go on until the first line is obeyed, and again after the last, so markers fence the reply in.
    const fenced = set !== '';
    const question = fenced ? [ASK_SWITCHES, line, ASK_SWITCHES] : [line];
    const sent = [set, ...question, undo, ASK_SWITCHES].filter(Boolean);
    const markers = readScript(question.join('\n')).switchLines + 1;
    const reply = new ReplyReader(sent, this.echoes && !wanted.includes('/H'), markers, fenced);
    // Queries are many, and only a failing link can part the lines of one write, so nothing is stored until one does.
    await this.guarded(() => this.port.converse(sent, QUERY, pastScanErrors(reply.judge))).catch(
      async (error: unknown) => {
        if (undo) await this.options.onOwed?.([undo]).catch(() => undefined);
        throw error;
      },
    );
    this.switches = reply.switches ?? this.switches;
    const error = reply.lines.find(isErrorLine);
    if (error) throw new DriverError('refused', `The logger refused ${line}: ${error}`);
    return reply.lines;
  }

  /** For background work, whose switches and parameters can be put back only once it is over. */
  async inBackground(
    line: string,
    setting: { switches: string; set?: string; undo?: string },
    patience: Patience,
    judge: Judge,
    silenceEndsIt = (): boolean => false,
  ): Promise<void> {
    const change = this.changeFor(setting.switches);
    const undo = [change.undo, setting.undo ?? ''].filter(Boolean);
    // The marker ends any line that a scan or an alarm has left open.
    const sent = [change.set, setting.set ?? '', ASK_SWITCHES, line].filter(Boolean);
    await this.owing(['Q', ...undo], async () => {
      const pastOurOwn: Judge = (heard) =>
        sent.includes(heard.text.trim()) || switchesIn(heard.text) ? 'mine' : judge(heard);
      await this.port.converse(sent, patience, pastScanErrors(pastOurOwn)).catch((error: unknown) => {
        if (!(isSilence(error) && silenceEndsIt())) throw error;
      });
      await this.resynchronise(undo);
    });
  }

  /** Signs off, if we signed on, and closes the stream. */
  async close(): Promise<void> {
    if (this.signedOn)
      await Promise.race([
        this.port.write(['SIGNOFF']).catch(() => undefined),
        sleep(WAKING_MS, this.timers),
      ]);
    this.port.fail(new DriverError('silent', 'The conversation is over'));
  }

  private get echoes(): boolean {
    return isOn(this.switches, 'E') && !this.fixedFormat;
  }

  private changeFor(wanted: string): { set: string; undo: string } {
    // Free-format live data could not be told from a reply.
    const quiet = this.fixedFormat || wanted.includes('/H') ? '' : '/r/z';
    return switchChange(this.switches, `/M/U${quiet}${wanted}`);
  }

  private async begin(): Promise<void> {
    const { owed = [], password } = this.options;
    let answer = await this.greet();
    if (answer !== 'open' && password) {
      await this.signOn(password, answer === 'locked');
      answer = await this.greet();
    }
    if (answer === 'locked') throw new DriverError('locked', 'The logger wants a password');
    if (answer === 'silent') throw new DriverError('silent', 'The logger does not answer');
    if (answer === 'noise')
      throw new DriverError('not-a-logger', 'Something answers, but not as a logger would');
    if (owed.length === 0) return;
    await this.resynchronise(owed);
    await this.options.onOwed?.([]);
  }

  private async greet(): Promise<'open' | 'locked' | 'silent' | 'noise'> {
    const seen = { lines: 0, locked: false, switches: undefined as string | undefined };
    const opener = this.options.owed?.includes(SPOIL_LINE) ? SPOIL_LINE : '';
    for (let attempt = 0; attempt < GREETINGS; attempt++) {
      if (this.options.wake || opener) {
        await this.port.write([opener]);
        await sleep(WAKING_MS, this.timers);
      }
      // The empty line ends any half line that noise has left.
      const answered = await this.attempt(['', ASK_SWITCHES], ({ text }) => {
        seen.lines++;
        seen.switches = switchesIn(text.trim());
        seen.locked = /^password|sign ?on\b|log ?in\b/i.test(text);
        return seen.switches || seen.locked ? 'last' : text.trim() === ASK_SWITCHES ? 'mine' : 'other';
      });
      if (!answered) continue;
      this.switches = seen.switches ?? '';
      return seen.locked ? 'locked' : 'open';
    }
    return seen.lines > 0 ? 'noise' : 'silent';
  }

  private async signOn(password: string, asked: boolean): Promise<void> {
    const { user } = this.options;
    const later = ['SIGNON', user ?? 'ADMIN', password];
    for (const lines of user ? [later, [password]] : [[password], later]) {
      const outcome = { accepted: false, answered: false };
      await this.attempt(lines, ({ text }) => {
        outcome.accepted = /^(Accepted|Login succe)/i.test(text);
        outcome.answered ||= text !== '';
        return outcome.accepted || /^(Login fail|Password)/i.test(text) ? 'last' : 'mine';
      });
      this.signedOn = outcome.accepted;
      if (outcome.accepted) return;
      asked ||= outcome.answered;
    }
    // What a locked unit says to a wrong password is not known, so silence may mean that too.
    if (asked) throw new DriverError('wrong-password', 'The logger did not accept the password');
    throw new DriverError('silent', 'The logger does not answer, or the password is wrong');
  }

  /** False if no answer came in time. */
  private attempt(lines: readonly string[], judge: Judge): Promise<boolean> {
    return this.port.converse(lines, GREETING, judge).then(
      () => true,
      (error: unknown) => (error instanceof DriverError ? false : Promise.reject(error as Error)),
    );
  }

  private async awaitBackground(lines: readonly string[], count: number, reply: ReplyReader): Promise<void> {
    let left = count;
    await this.port
      .converse(lines, QUERY, (line) => {
        const verdict = reply.judge(line);
        return endsBackgroundWork(line) && --left === 0 ? 'last' : verdict;
      })
      .catch((error: unknown) => {
        // With messages off, some of them end without a word.
        if (!isSilence(error)) throw error;
      });
  }

  private async resynchronise(lines: readonly string[]): Promise<void> {
    const reply = new ReplyReader([...lines, ASK_SWITCHES], false, 1);
    await this.port.converse([...lines, ASK_SWITCHES], QUERY, reply.judge);
    this.switches = reply.switches ?? this.switches;
  }

  private async owing(lines: readonly string[], work: () => Promise<void>): Promise<void> {
    this.port.requireOpen();
    await this.options.onOwed?.(lines);
    await this.guarded(work);
    await this.options.onOwed?.([]);
  }

  private async guarded(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      throw this.port.fail(error as Error);
    }
  }
}
