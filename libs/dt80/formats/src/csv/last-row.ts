/** Rows after which even one missing decimal place is suspicious. */
const ROWS_TO_BE_SURE = 20;

interface Shape {
  last: number;
  fewestDecimals: number;
  rows: number;
}

/** A word, such as OverRange, says nothing about its column's decimals. */
function decimalsOf(text: string): number {
  if (!/\d$/.test(text)) return Infinity;
  const mark = Math.max(text.lastIndexOf('.'), text.lastIndexOf(','));
  return mark < 0 ? 0 : text.length - mark - 1;
}

/**
 * A last row with no line end is either cut off or was saved by an editor that adds none. It counts as whole if it
 * looks like the rows before it from the same store: as wide, and with as many decimals in its last cell.
 */
export class RowShapes {
  private readonly byFirstColumn: (Shape | undefined)[] = [];

  note(first: number, last: number, lastCell: string): void {
    const shape = this.byFirstColumn[first];
    if (shape?.last === last) {
      shape.fewestDecimals = Math.min(shape.fewestDecimals, decimalsOf(lastCell));
      shape.rows++;
    } else {
      this.byFirstColumn[first] = { last, fewestDecimals: decimalsOf(lastCell), rows: 1 };
    }
  }

  looksWhole(first: number, last: number, lastCell: string, lastPossible: number): boolean {
    const shape = this.byFirstColumn[first];
    if (/[-+.,]$|\de$/i.test(lastCell) || last < (shape?.last ?? lastPossible)) return false;
    if (!shape || shape.fewestDecimals === Infinity) return true;
    return shape.fewestDecimals - decimalsOf(lastCell) < (shape.rows >= ROWS_TO_BE_SURE ? 1 : 2);
  }
}
