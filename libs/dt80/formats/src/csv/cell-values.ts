import { READING_ERROR, type Reading } from '../records.js';
import { narrow, unguardFormula } from '../text/cells.js';
import { faultNamed, numberOrFault, parseReading } from '../values.js';

const GROUPED_BY_COMMAS = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;
const GROUPED_BY_POINTS = /^[-+]?[1-9]\d{0,2}((\.\d{3})+,\d*|(\.\d{3}){2,})$/;
const GROUP_SPACE = /(?<=\d)[ \u00A0\u202F'’](?=\d{3}\b)/g;
const ACCOUNTANTS_NEGATIVE = /^\(([\d.,]+)\)$/;
const CLOCK_OR_DATE = /^\d+[:/]\d+[:/]\d/;
const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => 10 ** power);

/** Nearly every cell is a short plain decimal, and this reads those several times faster than a pattern and `Number`. */
function plainDecimal(text: string): number | undefined {
  if (text.length > 15) return undefined;
  const negative = text.charCodeAt(0) === 45;
  let digits = 0;
  let count = 0;
  let point = -1;
  for (let index = Number(negative); index < text.length; index++) {
    const digit = text.charCodeAt(index) - 48;
    if (digit >= 0 && digit <= 9) {
      digits = digits * 10 + digit;
      count++;
    } else if (digit === -2 && point < 0) point = count;
    else return undefined;
  }
  if (count === 0) return undefined;
  const size = digits / (POWERS_OF_TEN[point < 0 ? 0 : count - point] ?? 1);
  return negative ? 0 - size : size;
}

/** Reads the cells of one file, and learns its habits from them. */
export class CellValues {
  private readonly numericColumns: boolean[] = [];
  private usesPoint = false;

  /** Undefined for a damaged number. `row` is the whole row, for settling what a comma in a number means. */
  read(text: string, column: number, quoted: boolean, row: readonly string[]): Reading | undefined {
    const plain = plainDecimal(text);
    const reading =
      plain === undefined ? (faultNamed(text) ?? this.unusualNumber(text, row)) : numberOrFault(plain);
    if (reading !== undefined) {
      this.numericColumns[column] = true;
      this.usesPoint ||= plain !== undefined && !Number.isInteger(plain);
      return reading;
    }
    if (this.numericColumns[column]) return /\d|[^ -~]/.test(text) ? undefined : READING_ERROR;
    return quoted || CLOCK_OR_DATE.test(text) || !/^[-+.]?\d/.test(text) ? unguardFormula(text) : undefined;
  }

  private unusualNumber(written: string, row: readonly string[]): Reading | undefined {
    const text = narrow(written)
      .replace(/^[−–]/, '-')
      .replace(ACCOUNTANTS_NEGATIVE, '-$1')
      .replace(GROUP_SPACE, '');
    if (GROUPED_BY_POINTS.test(text)) return parseReading(text.replaceAll('.', '').replace(',', '.'));
    if (GROUPED_BY_COMMAS.test(text) && this.commaGroups(text, row))
      return parseReading(text.replaceAll(',', ''));
    return parseReading(text.replace(',', '.'));
  }

  /** 1,234 is a thousand and more only in a file that writes its decimals with a point. */
  private commaGroups(text: string, row: readonly string[]): boolean {
    return this.usesPoint || /\.|,.*,/.test(text) || row.some((cell) => /^-?[\d,]+\.\d+$/.test(cell));
  }
}
