import { strToU8, Zip, ZipDeflate } from 'fflate';
import { escape } from 'html-escaper';
import { DAY, Refusal } from '#platform';
import type { Sheet, SheetCell } from './sheet.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const CONTENT_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml';

const MOST_ROWS = 1_048_576;
/** Without the 64-bit extension, no size in a zip file may reach 4 GiB. */
const MOST_SHEET_CHARACTERS = 1e9;
const MOST_BYTES = 4e9;
const LONGEST_TEXT = 32_767;
const DAYS_BEFORE_1970 = 25_569;

const STYLES = `<styleSheet ${MAIN}>
<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss.000"/></numFmts>
<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border/></borders>
<cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="2"><xf xfId="0"/><xf xfId="0" numFmtId="164" applyNumberFormat="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>`;

const SHEET_START = `${DECLARATION}<worksheet ${MAIN}>
<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" state="frozen"/></sheetView></sheetViews>
<sheetFormatPr defaultColWidth="16" defaultRowHeight="15"/>
<cols><col min="1" max="2" width="24" customWidth="1"/></cols><sheetData>`;
const SHEET_END = '</sheetData></worksheet>';

/** XML cannot hold control characters. The format spells them `_x0007_`, and so must guard that spelling too. */
function xmlText(text: string): string {
  return escape(text.slice(0, LONGEST_TEXT)).replace(
    /(?![\t\n])[\p{Cc}\ufffe\uffff]|_(?=x[\da-f]{4}_)/giu,
    (character) => `_x${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`,
  );
}

/** An inline string is never taken for a formula. */
function xmlCell(cell: SheetCell): string {
  if (cell === null) return '<c/>';
  if (typeof cell === 'number') return `<c><v>${cell}</v></c>`;
  if (cell instanceof Date) return `<c s="1"><v>${cell.getTime() / DAY + DAYS_BEFORE_1970}</v></c>`;
  return `<c t="inlineStr"><is><t xml:space="preserve">${xmlText(cell)}</t></is></c>`;
}

function relationships(targets: [type: string, target: string][]): string {
  const entries = targets.map(
    ([type, target], index) =>
      `<Relationship Id="rId${index + 1}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${entries.join('')}</Relationships>`;
}

function describingParts(sheetCount: number): Record<string, string> {
  const numbers = Array.from({ length: sheetCount }, (_, index) => index + 1);
  const parts = numbers.map((number): [string, string] => ['worksheet', `worksheets/sheet${number}.xml`]);
  parts.push(['styles', 'styles.xml']);
  const sheets = numbers.map(
    (number) => `<sheet name="Records ${number}" sheetId="${number}" r:id="rId${number}"/>`,
  );
  const types = [['sheet.main', 'workbook.xml'] as const, ...parts].map(
    ([type, path]) => `<Override PartName="/xl/${path}" ContentType="${CONTENT_TYPE}.${type}+xml"/>`,
  );
  return {
    'xl/styles.xml': STYLES,
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONSHIPS}"><bookViews><workbookView/></bookViews><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships(parts),
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    '[Content_Types].xml': `<Types xmlns="${SCHEMAS}/package/2006/content-types">
<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
<Default Extension="xml" ContentType="application/xml"/>${types.join('')}</Types>`,
  };
}

/** Rows go in and zip bytes come out. A full worksheet is followed by another. */
class Workbook {
  private readonly output: Uint8Array[] = [];
  private readonly zip = new Zip((error, bytes) => {
    if (error) throw error;
    this.output.push(bytes);
  });
  private bytes = 0;
  private sheetCount = 0;
  private rows = 0;
  private characters = 0;
  private xml = '';
  private part: ZipDeflate;

  constructor(private readonly header: readonly string[]) {
    this.part = this.startSheet();
  }

  add(row: readonly SheetCell[]): void {
    if (this.rows === MOST_ROWS || this.characters > MOST_SHEET_CHARACTERS) {
      this.endSheet();
      this.part = this.startSheet();
    }
    const xml = `<row r="${++this.rows}">${row.map(xmlCell).join('')}</row>`;
    this.xml += xml;
    this.characters += xml.length;
  }

  take(): Uint8Array[] {
    if (this.xml !== '') this.part.push(strToU8(this.xml));
    this.xml = '';
    this.bytes += this.output.reduce((sum, { length }) => sum + length, 0);
    if (this.bytes > MOST_BYTES)
      throw new Refusal('too-large', 'A workbook cannot hold this much; choose a shorter range');
    return this.output.splice(0);
  }

  end(): void {
    this.endSheet();
    for (const [path, xml] of Object.entries(describingParts(this.sheetCount)))
      this.startPart(path).push(strToU8(DECLARATION + xml), true);
    this.zip.end();
  }

  private startSheet(): ZipDeflate {
    this.xml = SHEET_START;
    this.rows = 0;
    this.characters = 0;
    this.add(this.header);
    return this.startPart(`xl/worksheets/sheet${++this.sheetCount}.xml`);
  }

  private endSheet(): void {
    this.part.push(strToU8(this.xml + SHEET_END), true);
    this.xml = '';
  }

  private startPart(path: string): ZipDeflate {
    const part = new ZipDeflate(path, { level: 1 });
    this.zip.add(part);
    return part;
  }
}

export async function* sheetAsXlsx({ header, pages }: Sheet): AsyncGenerator<Uint8Array> {
  const workbook = new Workbook(header);
  for await (const rows of pages) {
    for (const row of rows) workbook.add(row);
    yield* workbook.take();
  }
  workbook.end();
  yield* workbook.take();
}
