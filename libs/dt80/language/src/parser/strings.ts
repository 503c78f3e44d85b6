import type { ErrorCode } from '../diagnostics.js';
import type { Cursor } from './cursor.js';

/** `^M`, `^^`, `\013` and `\\`. Any other `^` or `\` stands for itself, as in `m^2`. */
export const ESCAPE = /\^[@-_a-z]|\\\\|\\(?:25[0-5]|2[0-4]\d|[01]?\d?\d)/;
const EVERY_ESCAPE = new RegExp(ESCAPE, 'g');

export function decodeEscapes(raw: string): string {
  return raw.replace(EVERY_ESCAPE, (escape) => {
    const rest = escape.slice(1);
    if (rest === escape[0]) return rest;
    return String.fromCharCode(escape.startsWith('^') ? rest.charCodeAt(0) & 0x1f : Number(rest));
  });
}

/** The text between quotes as written. File names take no escapes. */
export function readRawString(cursor: Cursor, code: ErrorCode, what: string): string {
  cursor.expect('"', code, `${what} in double quotes`);
  const start = cursor.position - 1;
  const closing = cursor.text.indexOf('"', cursor.position);
  cursor.position = closing < 0 ? cursor.text.length : closing + 1;
  cursor.mark('string', start);
  if (closing < 0) cursor.fail(code, 'this quote is never closed', start);
  return cursor.text.slice(start + 1, closing);
}

export function readString(cursor: Cursor, code: ErrorCode, what: string): string {
  return decodeEscapes(readRawString(cursor, code, what));
}

/** Firmware 9 needs no quotes around a value that has no spaces. */
export function readRawValue(cursor: Cursor, code: ErrorCode, what: string): string {
  if (cursor.next === '"') return readRawString(cursor, code, what);
  const start = cursor.position;
  const value = cursor.written(cursor.listDepth > 0 ? /[^\s;}]*/y : /[^\s;]*/y) ?? '';
  cursor.mark('string', start);
  return value;
}

export function shorten(cursor: Cursor, text: string, limit: number, what: string, start: number): string {
  if (text.length <= limit) return text;
  const kept = text.slice(0, limit);
  cursor.warn(
    'truncated',
    `${what} has room for ${limit} characters, so it becomes ${JSON.stringify(kept)}`,
    start,
  );
  return kept;
}
