import Papa from 'papaparse';
import type { z } from 'zod';
import { type NewDevice, newDevice, type SiteFields, siteFields } from '#contracts/devices';
import { MOST_DEVICES_AT_ONCE } from '#contracts/devices-bulk';
import { Refusal } from '#platform';

/** Each column, with the headings that it goes by once case, spaces and punctuation are dropped. */
const HEADINGS = {
  name: ['name', 'device', 'devicename'],
  kind: ['kind'],
  model: ['model'],
  firmware: ['firmware'],
  serialNumber: ['serialnumber', 'serial'],
  timeZone: ['timezone', 'zone'],
  tags: ['tags', 'tag'],
  site: ['site', 'sitename'],
  latitude: ['latitude', 'lat'],
  longitude: ['longitude', 'lon', 'lng'],
  host: ['host'],
  port: ['port'],
};
type ColumnName = keyof typeof HEADINGS;
type Cells = Partial<Record<ColumnName, string>>;

export interface DeviceRow {
  readonly row: number;
  readonly cells: Cells;
  readonly device?: NewDevice;
  readonly site?: SiteFields;
  readonly errors: string[];
}

function unreadable(message: string): Refusal {
  return new Refusal('unreadable', message, { field: 'csv' });
}

function columnNamed(heading: string): ColumnName | undefined {
  const plain = heading.toLowerCase().replace(/[^a-z]/g, '');
  return (Object.keys(HEADINGS) as ColumnName[]).find((column) => HEADINGS[column].includes(plain));
}

/** A spreadsheet in many languages writes a decimal comma. What is no number stays text, for the schema to name. */
function numberIn(cell: string | undefined): unknown {
  const number = Number(cell?.replace(',', '.'));
  return Number.isNaN(number) ? cell : number;
}

function complaints(error: z.ZodError | undefined, nameColumn: ColumnName): string[] {
  return (error?.issues ?? []).map(({ path, message }) => {
    const field = String(path.findLast((part) => typeof part === 'string'));
    return `${field === 'name' ? nameColumn : field}: ${message}`;
  });
}

function readRow(row: number, cells: Cells): DeviceRow {
  const { host = '', port } = cells;
  const device = newDevice.safeParse({
    name: cells.name ?? '',
    kind: cells.kind?.toLowerCase() ?? 'physical',
    model: cells.model?.toUpperCase(),
    firmware: numberIn(cells.firmware),
    serialNumber: cells.serialNumber,
    timeZone: cells.timeZone,
    tags: cells.tags?.split(/[,;|]/).filter((tag) => tag.trim() !== ''),
    link: host || port ? { type: 'tcp', host, port: numberIn(port) } : undefined,
  });
  const position = { latitude: numberIn(cells.latitude), longitude: numberIn(cells.longitude) };
  const hasSite = Boolean(cells.site ?? cells.latitude ?? cells.longitude);
  const site = hasSite ? siteFields.safeParse({ name: cells.site ?? '', ...position }) : undefined;
  const errors = [...complaints(device.error, 'name'), ...complaints(site?.error, 'site')];
  return { row, cells, device: device.data, site: site?.data, errors };
}

function parse(csv: string): string[][] {
  // Tags may hold a second separator, so only the headings tell which one parts the columns.
  const headings = /\S.*/.exec(csv)?.[0] ?? '';
  const delimiter = /[,;\t]/.exec(headings)?.[0] ?? ',';
  const { data, errors } = Papa.parse<string[]>(csv.replace(/\r\n?/g, '\n'), { delimiter, newline: '\n' });
  const [error] = errors;
  if (error) throw unreadable(`Row ${(error.row ?? 0) + 1}: ${error.message}`);
  return data;
}

export function readDeviceCsv(csv: string): { rows: DeviceRow[]; ignoredColumns: string[] } {
  const [first, ...lines] = parse(csv)
    .map((cells, index) => ({ row: index + 1, cells: cells.map((cell) => cell.trim()) }))
    .filter(({ cells }) => cells.some(Boolean));
  const headings = first?.cells ?? [];
  const columns = headings.map(columnNamed);
  const repeated = columns.find((column, index) => column && columns.indexOf(column) < index);
  if (!columns.includes('name'))
    throw unreadable('The first row must hold the headings, and one must be "name"');
  if (repeated) throw unreadable(`Two columns are headed ${repeated}`);
  if (lines.length === 0) throw unreadable('The file has headings but no devices');
  if (lines.length > MOST_DEVICES_AT_ONCE)
    throw unreadable(`A file may hold ${MOST_DEVICES_AT_ONCE} devices`);

  const rows = lines.map(({ row, cells }) => {
    const named = columns.flatMap((column, index) =>
      column && cells[index] ? [[column, cells[index]]] : [],
    );
    const read = readRow(row, Object.fromEntries(named) as Cells);
    if (cells.slice(headings.length).some(Boolean)) {
      read.errors.push(
        'The row has more cells than there are headings. Put quotes round a cell with a comma',
      );
    }
    return read;
  });
  return { rows, ignoredColumns: headings.filter((heading, index) => heading && !columns[index]) };
}
