import { type Diagnostic, ERROR_CODES, type ErrorCode, type WarningCode } from '../diagnostics.js';
import type { Line, Statement } from '../syntax/program.js';
import { FIRMWARES, type Target } from '../target.js';
import { describeCharacter, plainLine } from './characters.js';
import { Cursor, type Finding, ParseFailure, type Token } from './cursor.js';
import { readStatements } from './statements.js';

/** One line of a text, without its ending. */
export interface SourceLine {
  readonly text: string;
  readonly offset: number;
  readonly number: number;
}

export function splitLines(text: string): SourceLine[] {
  const lines: SourceLine[] = [];
  let offset = text.startsWith('\ufeff') ? 1 : 0;
  for (const ending of text.matchAll(/\r?\r?\n|\r|$/g)) {
    lines.push({ text: text.slice(offset, ending.index), offset, number: lines.length + 1 });
    offset = ending.index + ending[0].length;
  }
  return lines;
}

export function diagnose(
  finding: Finding<ErrorCode | WarningCode>,
  line: Omit<SourceLine, 'text'>,
): Diagnostic {
  const placed = { ...finding, line: line.number, column: finding.range.start - line.offset + 1 };
  return finding.code in ERROR_CODES
    ? { severity: 'error', ...placed, loggerError: ERROR_CODES[finding.code as ErrorCode] }
    : { severity: 'warning', ...placed };
}

export function readLine(source: SourceLine, target: Target): { line: Line; tokens: Token[] } {
  const { text, offset } = source;
  const limit = FIRMWARES[target.firmware].lineLength;
  const { code, replaced } = plainLine(text.slice(0, limit));
  const cursor = new Cursor(code, target, offset);
  for (const { position, plain } of replaced) {
    const message = `${describeCharacter(text.charCodeAt(position))} is read as ${plain === ' ' ? 'a space' : plain}; a physical unit needs the plain character`;
    cursor.warnings.push({
      code: 'pasted-character',
      message,
      range: cursor.rangeFrom(position, position + 1),
    });
  }

  const statements: Statement[] = [];
  let failure: Finding<ErrorCode> | undefined;
  if (text.trimEnd().length > limit) {
    const message = `this line has ${text.length} characters, and firmware ${target.firmware} takes ${limit}`;
    failure = { code: 'line-too-long', message, range: cursor.rangeFrom(limit, text.length) };
  } else {
    try {
      for (const statement of readStatements(cursor)) statements.push(statement);
    } catch (error) {
      if (!(error instanceof ParseFailure)) throw error;
      failure = error.finding;
    }
    if (code.length < text.length)
      cursor.tokens.push({ kind: 'comment', range: cursor.rangeFrom(code.length, text.length) });
  }

  const unread = code.slice((statements.at(-1)?.range.end ?? offset) - offset).replace(/"[^"]*"?/g, ' ');
  const line: Line = {
    statements,
    ...(failure && { error: diagnose(failure, source) }),
    ...(failure && /(?:^|[\s;])END(?=$|[\s;])/i.test(unread) && { endsJobAfterError: true }),
    warnings: cursor.warnings.map((warning) => diagnose(warning, source)),
    range: cursor.rangeFrom(0, text.length),
  };
  return { line, tokens: cursor.tokens.filter(({ range }) => range.end > range.start) };
}
