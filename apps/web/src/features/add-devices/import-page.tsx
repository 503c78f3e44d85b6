import { Button, FileButton, Group, Stack, Text } from '@mantine/core';
import { Upload } from 'lucide-react';
import { type ReactNode, useRef, useState } from 'react';
import { importDevices, type ImportPlan, previewDeviceImport } from '#contracts/devices-bulk';
import {
  ActionButton,
  call,
  type Column,
  counted,
  DataTable,
  DownloadButton,
  Loaded,
  notifyFailure,
  PageHeader,
  Panel,
  PlainText,
  StateBadge,
  useApi,
  useGo,
} from '../../shell/index.js';

type Row = ImportPlan['rows'][number];

const SHOWN_ROWS = 200;
const EXAMPLE = `name,kind,model,serial number,time zone,tags,site,latitude,longitude,host,port
North weir,physical,DT80,081234,Australia/Hobart,river;solar,North weir,-41.55,146.42,weir.example.org,7700
Pump house,physical,DT85,,Etc/GMT-10,river,North weir,,,,
`;
const OUTCOMES = {
  invalid: <StateBadge tone="danger">Error</StateBadge>,
  new: <StateBadge tone="ok">New</StateBadge>,
  exists: <StateBadge tone="off">Exists</StateBadge>,
};

const COLUMNS: Column<Row>[] = [
  { header: 'Row', width: 50, cell: ({ row }) => row },
  { header: 'Outcome', width: 90, cell: ({ outcome }) => OUTCOMES[outcome] },
  {
    header: 'Name',
    cell: ({ name, errors }) => (
      <>
        {name}
        {errors.map((error) => (
          <Text key={error} size="xs" c="red">
            {error}
          </Text>
        ))}
      </>
    ),
  },
  { header: 'Kind', cell: ({ kind }) => kind },
  { header: 'Site', cell: ({ site }) => site },
  { header: 'Time zone', cell: ({ timeZone }) => timeZone },
  { header: 'Tags', cell: ({ tags }) => tags.join(', ') },
  { header: 'Link', cell: ({ link }) => link },
];

/** Spreadsheets save as UTF-8, as UTF-16 with a mark, or in the Windows code page. */
function decode(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

function Preview({ csv, plan }: { csv: string; plan: ImportPlan }): ReactNode {
  const go = useGo();
  const [invalid = [], fresh = [], known = []] = Object.keys(OUTCOMES).map((kind) =>
    plan.rows.filter(({ outcome }) => outcome === kind),
  );
  const notes = [
    invalid.length > 0 && `Mend ${counted(invalid.length, 'row')} and choose the file again.`,
    known.length > 0 && `Already in the fleet and left alone: ${counted(known.length, 'device')}.`,
    plan.newSites.length > 0 && `Also adds ${counted(plan.newSites.length, 'site')}.`,
    plan.ignoredColumns.length > 0 && `Columns not used: ${plan.ignoredColumns.join(', ')}.`,
    plan.rows.length > SHOWN_ROWS && `The first ${SHOWN_ROWS} rows are shown, errors first.`,
  ];
  return (
    <Panel
      title="Preview"
      description={notes.filter(Boolean).join(' ')}
      flush
      actions={
        <ActionButton
          variant="filled"
          disabled={invalid.length > 0 || fresh.length === 0}
          done={`Added ${counted(fresh.length, 'device')}`}
          run={() => call(importDevices, { body: { csv } }).then(() => go('/'))}
        >
          Add {counted(fresh.length, 'device')}
        </ActionButton>
      }
    >
      <DataTable
        label="Preview"
        rows={[...invalid, ...fresh, ...known].slice(0, SHOWN_ROWS)}
        columns={COLUMNS}
        empty={null}
      />
    </Panel>
  );
}

export default function ImportPage(): ReactNode {
  const [csv, setCsv] = useState<string>();
  const forgetFile = useRef<() => void>(null);
  const plan = useApi(previewDeviceImport, { body: { csv: csv ?? '' } }, { enabled: csv !== undefined });
  const read = async (file: File | null): Promise<void> => {
    if (file) setCsv(decode(new Uint8Array(await file.arrayBuffer())));
    // Otherwise choosing the same file, now mended, would raise no event.
    forgetFile.current?.();
  };
  return (
    <>
      <PageHeader title="Import devices" parent={{ label: 'Fleet', to: '/' }} />
      <Stack>
        <Panel
          title="One device a row"
          description="Only the name is required. A site that does not exist yet is added. Nothing changes until you accept the preview."
        >
          <PlainText label="Example" text={EXAMPLE} />
          <Group gap="xs" mt="sm">
            <FileButton
              resetRef={forgetFile}
              accept=".csv,.tsv,.txt"
              onChange={(file) => void read(file).catch(notifyFailure)}
            >
              {(props) => (
                <Button leftSection={<Upload size={15} />} {...props}>
                  Choose a file
                </Button>
              )}
            </FileButton>
            <DownloadButton href={`data:text/csv,${encodeURIComponent(EXAMPLE)}`} download="devices.csv">
              Example
            </DownloadButton>
          </Group>
        </Panel>
        {csv !== undefined && <Loaded query={plan}>{(data) => <Preview csv={csv} plan={data} />}</Loaded>}
      </Stack>
    </>
  );
}
