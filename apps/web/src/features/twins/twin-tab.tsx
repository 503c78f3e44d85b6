import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { getTwin, refreshTwin, type TwinParts } from '#contracts/twins';
import {
  ActionButton,
  Age,
  call,
  DataTable,
  type DeviceProps,
  EmptyState,
  formatTime,
  Loaded,
  Panel,
  PlainText,
  useApi,
} from '../../shell/index.js';

interface PartProps<Part> {
  title: string;
  part: { value: Part; at: string } | undefined;
  children: (value: Part) => ReactNode;
}

function PartPanel<Part>({ title, part, children }: PartProps<Part>): ReactNode {
  return (
    part && (
      <Panel
        title={title}
        description={
          <>
            Read <Age at={part.at} />
          </>
        }
      >
        {children(part.value)}
      </Panel>
    )
  );
}

/** A logger's clock has no zone, so it is shown as it reads. */
const loggerTime = (time: number | undefined): string =>
  time === undefined ? '–' : formatTime(time, 'UTC').replace(' UTC', '');

function Stores({ stores }: { stores: TwinParts['stores'] }): ReactNode {
  return (
    <DataTable
      label="Stores"
      rows={stores}
      empty={<EmptyState title="No stores">The unit's job logs nothing.</EmptyState>}
      columns={[
        { header: 'Store', cell: ({ job, schedule, type }) => `${job} ${schedule} ${type}` },
        { header: 'Records', align: 'right', cell: ({ records }) => records.toLocaleString('en') },
        { header: 'Room for', align: 'right', cell: ({ capacity }) => capacity?.toLocaleString('en') ?? '–' },
        { header: 'First', visibleFrom: 'md', cell: ({ first }) => loggerTime(first) },
        { header: 'Last', visibleFrom: 'sm', cell: ({ last }) => loggerTime(last) },
      ]}
    />
  );
}

const profileText = (profile: TwinParts['profile']): string =>
  profile
    .map(({ section, key, value, changed }) => `${changed ? '*' : ' '} ${section} ${key} = ${value}`)
    .join('\n');

export default function TwinTab({ device }: DeviceProps): ReactNode {
  const params = { deviceId: device.id };
  return (
    <Loaded query={useApi(getTwin, { params })}>
      {(twin) =>
        twin.identity ? (
          <Stack>
            <ActionButton access={refreshTwin.access} run={() => call(refreshTwin, { params })} ml="auto">
              Read it afresh
            </ActionButton>
            <PartPanel title="Running job" part={twin.job}>
              {({ text }) => <PlainText label="Running job" text={text || 'None'} />}
            </PartPanel>
            <PartPanel title="Stores" part={twin.stores}>
              {(stores) => <Stores stores={stores} />}
            </PartPanel>
            <PartPanel title="Event log" part={twin.eventLog}>
              {(lines) => <PlainText label="Event log" text={lines.join('\n')} maxHeight={240} />}
            </PartPanel>
            <PartPanel title="Profile" part={twin.profile}>
              {(profile) => <PlainText label="Profile" text={profileText(profile)} maxHeight={240} />}
            </PartPanel>
          </Stack>
        ) : (
          <Panel title="Job and stores">
            <EmptyState title="The unit has not been read">
              Give the device a link, and its job, stores, event log and profile appear here.
            </EmptyState>
          </Panel>
        )
      }
    </Loaded>
  );
}
