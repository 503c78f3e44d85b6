import type { Catalogue, Cell } from '../storage/catalogue.js';
import { isAlarm, type RecordRow } from '../storage/rows.js';
import { columnsIn, type Content, decimalsOf } from './same-record.js';

export interface Improvement {
  readonly row: RecordRow;
  /** In the new row's layout, the values that the stored one lacked. */
  readonly added: readonly Cell[];
}

/**
 * The stored record with whatever its twin adds: the schedule, names, further channels, or digits that were rounded away.
 * So the result does not depend on which of them came first.
 */
export function improve(catalogue: Catalogue, stored: RecordRow, twin: Content): Improvement | undefined {
  if (isAlarm(stored)) return undefined;
  if (stored.layout.isUnnamed && !twin.layout.isUnnamed) {
    const layout = catalogue.layoutFor(stored.layout.schedule, twin.layout.job, twin.layout.labels);
    return { row: { ...stored, layout, values: twin.values }, added: twin.values };
  }
  const columns = columnsIn(stored.layout, twin.layout);
  const isBetter = (column: number): boolean => {
    const storedColumn = columns[column] ?? -1;
    if ((twin.values[column] ?? null) === null) return false;
    if (storedColumn < 0 || stored.values[storedColumn] === null) return true;
    return decimalsOf(twin.layout, column) > decimalsOf(stored.layout, storedColumn);
  };
  const schedule = stored.layout.schedule ?? twin.layout.schedule;
  if (schedule === stored.layout.schedule && !columns.some((_, column) => isBetter(column))) return undefined;

  const labels = [...stored.layout.labels];
  const values = [...stored.values];
  twin.layout.labels.forEach((label, column) => {
    if (!isBetter(column)) return;
    const storedColumn = columns[column] ?? -1;
    const place = storedColumn < 0 ? labels.length : storedColumn;
    labels[place] = twin.layout.isUnnamed ? { ...(labels[place] ?? label), decimals: undefined } : label;
    values[place] = twin.values[column] ?? null;
  });
  const layout = catalogue.layoutFor(schedule, stored.layout.job ?? twin.layout.job, labels);
  const added = values.map((value, column) => ((stored.values[column] ?? null) === null ? value : null));
  return { row: { ...stored, layout, values }, added };
}
