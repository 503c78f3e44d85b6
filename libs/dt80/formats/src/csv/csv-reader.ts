import { excerpt, type Findings, type Line, type LineReader, type ReadOptions, reject } from '../reading.js';
import { type ChannelLabel, type LoggerTime, READING_ERROR, type Reading } from '../records.js';
import { type Cells, splitCells, unguardFormula } from '../text/cells.js';
import { withoutPrompt } from '../text/lines.js';
import { DatedRows } from '../text/timestamps.js';
import { CellValues } from './cell-values.js';
import {
  type AlarmColumns,
  type ChannelColumn,
  type CsvHeader,
  LOGGERS_HEADER,
  parseCsvHeader,
} from './header.js';
import { RowShapes } from './last-row.js';

const CUT_OFF = 'the last row has no line end and looks cut off';

/** The rows under one header. */
interface Table {
  readonly header: CsvHeader;
  readonly values: CellValues;
  readonly shapes: RowShapes;
  readonly layouts: Map<number, Layout>;
  readonly endsEveryRow: boolean;
}

/** The run of columns that one store's rows fill. */
interface Layout {
  readonly columns: readonly ChannelColumn[];
  readonly channels: readonly ChannelLabel[];
  readonly schedule: string | null;
}

interface Row {
  readonly line: number;
  readonly stamp: string;
  readonly cells: Cells;
  readonly ended: boolean;
  readonly table: Table;
}

function layoutOf({ header, layouts }: Table, first: number, last: number): Layout {
  const key = first * header.width + last;
  let layout = layouts.get(key);
  if (!layout) {
    const columns = header.channels.slice(first, last + 1);
    const schedule =
      columns[0]?.schedule === columns.at(-1)?.schedule ? (columns[0]?.schedule ?? null) : null;
    layout = { columns, channels: columns.map(({ label }) => label), schedule };
    layouts.set(key, layout);
  }
  return layout;
}

function readAlarm(
  { cells, line, ended }: Row,
  columns: AlarmColumns,
  time: LoggerTime,
  findings: Findings,
): void {
  const [number, state, text] = [columns.num, columns.state, columns.text].map(
    (index) => cells.texts[index ?? -1] ?? '',
  );
  if (!ended && !text && !cells.quoted?.[columns.text ?? -1]) {
    reject(findings, line, CUT_OFF);
  } else if (![number, state].every((cell) => /^\d{1,3}([.,]0+)?$/.test(cell ?? ''))) {
    reject(findings, line, "the alarm's number or state is not a whole number");
  } else {
    const [wholeNumber = 0, wholeState = 0] = [number, state].map((cell) => Number.parseInt(cell ?? '', 10));
    findings.records.push({
      type: 'alarm',
      time,
      schedule: columns.schedule,
      number: wholeNumber,
      state: wholeState,
      text: unguardFormula(text ?? ''),
    });
  }
}

function readData({ cells, line, ended, table }: Row, time: LoggerTime, findings: Findings): void {
  const { texts, quoted } = cells;
  const { channels } = table.header;
  const first = channels.findIndex(({ index }) => texts[index]);
  const last = channels.findLastIndex(({ index }) => texts[index]);
  if (first < 0) {
    if (!ended) reject(findings, line, CUT_OFF);
    return;
  }
  const layout = layoutOf(table, first, last);
  const values: (Reading | null)[] = [];
  let lastCell = '';
  for (const { index, label } of layout.columns) {
    lastCell = texts[index] ?? '';
    const value =
      lastCell === '' ? null : table.values.read(lastCell, index, quoted?.[index] ?? false, texts);
    if (value === undefined) {
      reject(findings, line, `${excerpt(lastCell)} under ${excerpt(label.name)} is not a number`);
      return;
    }
    values.push(value);
  }
  if (!ended) {
    // Half a word, such as "OverRa", reads as an error.
    const halfWord = values.at(-1) === READING_ERROR && !/error$/i.test(lastCell);
    const lastPossible = channels.findLastIndex(({ schedule }) => schedule === channels[first]?.schedule);
    if (halfWord || !table.shapes.looksWhole(first, last, lastCell, lastPossible)) {
      reject(findings, line, CUT_OFF);
      return;
    }
  }
  table.shapes.note(first, last, lastCell);
  findings.records.push({ type: 'data', time, schedule: layout.schedule, channels: layout.channels, values });
}

function readRow(row: Row, time: LoggerTime | null, findings: Findings): void {
  const { cells, line, ended, table } = row;
  const { width, alarms } = table.header;
  if (time === null || cells.unclosed || (!ended && table.endsEveryRow)) {
    const cause = time === null ? `${excerpt(row.stamp)} is not a date and time` : 'a quote is never closed';
    reject(findings, line, ended ? cause : CUT_OFF);
  } else if (cells.texts.length > width && cells.texts.slice(width).some(Boolean)) {
    reject(findings, line, `the row has ${cells.texts.length} cells, and the header has ${width}`);
  } else {
    const raised = alarms.filter(({ num }) => cells.texts[num ?? -1]);
    for (const columns of raised) readAlarm(row, columns, time, findings);
    readData(raised.length > 0 ? { ...row, ended: true } : row, time, findings);
  }
}

/** Reads the logger's CSV, also inside a terminal capture and when a new header follows a change of job. */
export class CsvReader implements LineReader {
  private table?: Table;
  private readonly rows: DatedRows<Row>;
  /** After `Unload complete.`, a capture holds other talk until the next header. */
  private betweenUnloads = false;

  constructor(private readonly options: Pick<ReadOptions, 'dateOrder' | 'collected'> = {}) {
    this.rows = new DatedRows(options.dateOrder);
  }

  push({ text, number, ended }: Line, findings: Findings): void {
    const startsWithDigit = text.charCodeAt(0) >= 48 && text.charCodeAt(0) <= 57;
    if (!startsWithDigit && this.isNoRow(text)) return;
    const { table } = this;
    if (!table) return;
    const cells = splitCells(startsWithDigit ? text : withoutPrompt(text), table.header.separator);
    const stamp = table.header.stampColumns.map((index) => cells.texts[index] ?? '').join(' ');
    this.rows.push({ line: number, stamp, cells, ended, table }, (row, time) => {
      if (time !== null || !this.betweenUnloads) readRow(row, time, findings);
    });
  }

  end(): void {
    this.rows.end();
  }

  private isNoRow(text: string): boolean {
    const header = parseCsvHeader(text);
    if (header) {
      const endsEveryRow = this.options.collected === true && text.startsWith(LOGGERS_HEADER);
      this.table = {
        header,
        values: new CellValues(),
        shapes: new RowShapes(),
        layouts: new Map(),
        endsEveryRow,
      };
      this.betweenUnloads = false;
      return true;
    }
    const said = withoutPrompt(text);
    if (/^"?Unload complete/i.test(said)) return (this.betweenUnloads = true);
    return /^[\s,;|"]*$/.test(said) || (said !== text && !/^"?\d/.test(said));
  }
}
