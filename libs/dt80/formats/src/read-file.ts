import { ByteSource } from './byte-source.js';
import { CsvReader } from './csv/csv-reader.js';
import { parseCsvHeader } from './csv/header.js';
import { WrappedCells } from './csv/wrapped-cells.js';
import { DbdReader } from './dbd/dbd-reader.js';
import { parseFixedLine } from './fixed/fixed-line.js';
import { FixedReader } from './fixed/fixed-reader.js';
import { FREE_STAMP_LINE, FreeReader } from './free-reader.js';
import {
  excerpt,
  type FileFormat,
  type Findings,
  type Line,
  type LineProblem,
  type LineReader,
  type ReadBatch,
  type ReadOptions,
  UnreadableFile,
} from './reading.js';
import { type Decoder, decoderFor, looksGarbled } from './text/decoding.js';
import { LineSplitter, withoutPrompt } from './text/lines.js';

/** A terminal capture may hold a whole job before the unload. */
const MOST_LINES_BEFORE_DATA = 5000;
/** A file whose first rows are all this bad is not read to its end. */
const MOST_PROBLEMS_BEFORE_A_RECORD = 10_000;

const OTHER_CODE_PAGE =
  'the text looks garbled, as in a code page other than Windows-1252. Set its code page, or save the file as UTF-8';

interface TextFormat {
  readonly format: FileFormat;
  reader(options: ReadOptions): LineReader;
  startsAt(line: string): boolean;
}

const TEXT_FORMATS: readonly TextFormat[] = [
  {
    format: 'fixed',
    reader: (options) => new FixedReader(options),
    startsAt: (line) => parseFixedLine(withoutPrompt(line).trim()) !== null,
  },
  {
    format: 'csv',
    reader: (options) => new WrappedCells(new CsvReader(options)),
    startsAt: (line) => parseCsvHeader(line) !== null,
  },
  {
    format: 'free',
    reader: (options) => new FreeReader(options),
    startsAt: (line) => FREE_STAMP_LINE.test(withoutPrompt(line).trim()),
  },
];

const OTHER_FILES: readonly [signature: string, what: string][] = [
  ['PK\x03\x04', 'a zip archive or an xlsx workbook. Unpack it, or save it as CSV'],
  ['\xD0\xCF\x11\xE0', 'an xls workbook. Save it as CSV'],
  ['\x1F\x8B', 'a gzip archive. Unpack it first'],
  ['%PDF', 'a PDF document'],
];

async function* linesOf(
  source: ByteSource,
  decoder: Decoder,
  { growing }: ReadOptions,
): AsyncGenerator<Line[]> {
  const splitter = new LineSplitter();
  for (let piece = await source.next(); piece; piece = await source.next())
    yield splitter.push(decoder.decode(piece));
  yield [...splitter.push(decoder.decode(null)), ...splitter.end()].filter(({ ended }) => ended || !growing);
}

function unrecognised(firstLine: Line | undefined): UnreadableFile {
  if (!firstLine) return new UnreadableFile('empty', 'The file is empty');
  const expected = 'a CSV header with a "Timestamp" column, fixed-format records, or Date and Time lines';
  return new UnreadableFile(
    'unknown-format',
    `This is not a logger file: it is not DBD, and lacks ${expected}. Line ${firstLine.number} is ${excerpt(firstLine.text)}`,
  );
}

async function* readText(source: ByteSource, options: ReadOptions): AsyncGenerator<ReadBatch> {
  // A capture can open with talk in one format and then unload in another, so the choice stands only once it gives a record.
  let chosen: { format: FileFormat; reader: LineReader; proven: boolean } | undefined;
  let firstLine: Line | undefined;
  let garbled = false;
  const decoder = decoderFor(await source.peek(64), options.codePage);
  for await (const lines of linesOf(source, decoder, options)) {
    const findings: Findings = { records: [], problems: [] };
    for (const line of lines) {
      if (!chosen?.proven) {
        const found = TEXT_FORMATS.find((candidate) => candidate.startsAt(line.text));
        if (found && found.format !== chosen?.format)
          chosen = { format: found.format, reader: found.reader(options), proven: false };
        if (!/^\s*(Unload complete\.?)?\s*$/.test(withoutPrompt(line.text))) firstLine ??= line;
        if (!chosen && firstLine && line.number > firstLine.number + MOST_LINES_BEFORE_DATA)
          throw unrecognised(firstLine);
      }
      if (!chosen) continue;
      if (decoder.guessed && !garbled && looksGarbled(line.text)) {
        findings.problems.push({ line: line.number, cause: OTHER_CODE_PAGE, rejected: false });
        garbled = true;
      }
      chosen.reader.push(line, findings);
      chosen.proven ||= findings.records.length > 0;
    }
    if (chosen) yield { format: chosen.format, ...findings };
  }
  if (!chosen) throw unrecognised(firstLine);
  const rest: Findings = { records: [], problems: [] };
  chosen.reader.end(rest);
  if (chosen.format === 'free' && !chosen.proven && rest.records.length === 0) throw unrecognised(firstLine);
  yield { format: chosen.format, ...rest };
}

async function* readAnyFormat(source: ByteSource, options: ReadOptions): AsyncGenerator<ReadBatch> {
  const head = String.fromCharCode(...(await source.peek(4)));
  const other = OTHER_FILES.find(([signature]) => head.startsWith(signature));
  if (other) throw new UnreadableFile('unknown-format', `This is ${other[1]}`);
  if (head !== 'DTDT') yield* readText(source, options);
  else
    for await (const findings of new DbdReader(source, options).read()) yield { format: 'dbd', ...findings };
}

function nothingReadable({ line, cause }: LineProblem): UnreadableFile {
  return new UnreadableFile('no-readable-rows', `No record can be read. Line ${line}: ${cause}`);
}

/**
 * Reads a logger file of any format, known by its content, in file order and bounded memory.
 *
 * Throws `UnreadableFile`. Before the first batch that means nothing can be read; later, that the rest cannot.
 * An unload with a header and no rows gives no batch and no error; a file with nothing in it has the code `empty`.
 */
export async function* readLoggerFile(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  options: ReadOptions = {},
): AsyncGenerator<ReadBatch> {
  const source = new ByteSource(bytes);
  let early: LineProblem[] | null = [];
  try {
    for await (const batch of readAnyFormat(source, options)) {
      if (early && batch.records.length === 0) {
        early = early.concat(batch.problems);
        if (early.length > MOST_PROBLEMS_BEFORE_A_RECORD) break;
      } else if (batch.records.length + batch.problems.length > 0) {
        yield early ? { ...batch, problems: [...early, ...batch.problems] } : batch;
        early = null;
      }
    }
    const rejection = early?.find(({ rejected }) => rejected);
    if (rejection) throw nothingReadable(rejection);
  } finally {
    await source.close();
  }
}
