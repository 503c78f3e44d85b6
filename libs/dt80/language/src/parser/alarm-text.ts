import type { AlarmTextPart } from '../syntax/alarms.js';
import type { Cursor } from './cursor.js';
import { checkChannelNumber } from './numbering.js';
import { decodeEscapes, ESCAPE, readRawString } from './strings.js';

const CODE = 'bad-alarm';
const PIECE = new RegExp(
  String.raw`${ESCAPE.source}|!!|@@|##|\?\?|\?(\d+)(?:(\$)|([A-Z])(\d)?)?|\?[A-Z]|.`,
  'gis',
);
const STYLES: Readonly<Record<string, 'fixed' | 'exponential' | 'mixed'>> = {
  F: 'fixed',
  E: 'exponential',
  M: 'mixed',
};
const SUBSTITUTIONS: Readonly<Record<string, AlarmTextPart>> = {
  '!': { kind: 'identity' },
  '@': { kind: 'time' },
  '#': { kind: 'date' },
  '?': { kind: 'value' },
  '?V': { kind: 'value' },
  '?C': { kind: 'channel' },
  '?N': { kind: 'name' },
  '?R': { kind: 'relation' },
  '?U': { kind: 'units' },
};

function partOf(cursor: Cursor, found: RegExpExecArray, start: number): AlarmTextPart {
  const [piece, digits, dollar, letter = 'F', places = '1'] = found;
  const substitution = SUBSTITUTIONS[piece.toUpperCase()];
  if (substitution) return substitution;
  if (/^([!@#?])\1$/.test(piece)) return { kind: 'text', text: piece.slice(1) };
  if (!piece.startsWith('?')) return { kind: 'text', text: decodeEscapes(piece) };
  if (dollar) return { kind: 'string', number: checkChannelNumber(cursor, '$', Number(digits), CODE, start) };
  const style = STYLES[letter.toUpperCase()];
  if (digits === undefined || !style) {
    cursor.fail(
      CODE,
      `${piece} is not a substitution: use ?V, ?C, ?N, ?R, ?U, ?1F2 or ?1$, or ?? for a question mark`,
      start,
    );
  }
  return {
    kind: 'cv',
    number: checkChannelNumber(cursor, 'CV', Number(digits), CODE, start),
    format: { style, digits: cursor.within(Number(places), 0, 7, CODE, 'the number of digits', start) },
  };
}

export function readAlarmText(cursor: Cursor): AlarmTextPart[] {
  const base = cursor.position + 1;
  const parts: AlarmTextPart[] = [];
  for (const found of readRawString(cursor, CODE, 'text').matchAll(PIECE)) {
    const part = partOf(cursor, found, base + found.index);
    const last = parts.at(-1);
    if (part.kind === 'text' && last?.kind === 'text')
      parts[parts.length - 1] = { kind: 'text', text: last.text + part.text };
    else parts.push(part);
  }
  return parts;
}
