const CURLY_QUOTES = '\u201c\u201d\u201e\u2033';

/** What word processors and PDF files put in place of plain characters. */
const LOOKALIKES: readonly { characters: string; plain: string; name: string }[] = [
  { characters: CURLY_QUOTES, plain: '"', name: 'curly quote' },
  { characters: '\u2018\u2019\u2032', plain: "'", name: 'curly apostrophe' },
  { characters: '\u2010\u2011\u2012\u2013\u2014\u2212', plain: '-', name: 'long dash' },
  { characters: '\u00a0\u2002\u2003\u2007\u2009\u202f\u3000', plain: ' ', name: 'special space' },
  { characters: '\u200b\u2060\ufeff', plain: ' ', name: 'invisible space' },
];

/** Form feeds and the end-of-file mark of DOS editors. */
const BLANKS = '\f\v\x1a';
const BRACKETED_URI = /\[(?:mailto|sms):[^\]]*\]/iy;

export function describeCharacter(codePoint: number): string {
  const character = String.fromCodePoint(codePoint);
  const code = `U+${codePoint.toString(16).toUpperCase().padStart(4, '0')}`;
  const name = LOOKALIKES.find(({ characters }) => characters.includes(character))?.name;
  if (/[\p{C}\p{Z}]/u.test(character)) return `the ${name ?? 'unprintable character'} ${code}`;
  return `the ${name ?? 'character'} ${character} (${code})`;
}

export interface PlainLine {
  /** The line up to its comment. Every character keeps its position. */
  readonly code: string;
  readonly replaced: readonly { position: number; plain: string }[];
}

function closingQuote(line: string, opening: number): number {
  const straight = line.indexOf('"', opening + 1);
  // Between two straight quotes a curly one is the user's own text.
  if (line[opening] === '"' && straight >= 0) return straight;
  for (let position = opening + 1; position < line.length; position++) {
    if (position === straight || CURLY_QUOTES.includes(line.charAt(position))) return position;
  }
  return line.length;
}

/** Drops the comment, and puts plain characters for lookalikes outside quotes. */
export function plainLine(line: string): PlainLine {
  const replaced: { position: number; plain: string }[] = [];
  const plainAt = (position: number): string => {
    const character = line.charAt(position);
    if (character >= ' ' && character <= '~') return character;
    if (BLANKS.includes(character)) return ' ';
    const plain = LOOKALIKES.find(({ characters }) => characters.includes(character))?.plain;
    if (plain !== undefined) replaced.push({ position, plain });
    return plain ?? character;
  };

  let code = '';
  while (code.length < line.length) {
    const position = code.length;
    const character = plainAt(position);
    if (character === "'") break;
    if (character === '"') {
      const closing = closingQuote(line, position);
      code += `"${line.slice(position + 1, closing)}${closing < line.length ? plainAt(closing) : ''}`;
    } else {
      BRACKETED_URI.lastIndex = position;
      code += (character === '[' ? BRACKETED_URI.exec(line)?.[0] : undefined) ?? character;
    }
  }
  return { code, replaced };
}
