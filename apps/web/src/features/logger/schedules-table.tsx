import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Outline, TwinParts } from '#contracts/twins-parts';
import { DataTable, type DeviceProps, EmptyState, formatTime, StateBadge } from '../../shell/index.js';
import { CommandButton } from './command-button.js';
import { Fill } from './fill.js';
import type { ShownTwin } from './twin-frame.js';

type Store = TwinParts['stores'][number];
type Schedule = Outline['schedules'][number];

/** The statistical sub-schedule only samples. */
const SAMPLING = 'S';
const count = (records: number): string => records.toLocaleString('en');

/** A logger's clock has no zone, so it is shown as it reads. */
const loggerTime = (time: number): string => formatTime(time, 'UTC').replace(' UTC', '');

function StoreFill({ schedule, type, records, capacity, overwrite, first, last }: Store): ReactNode {
  const kind = type === 'data' ? 'records' : 'alarms';
  return (
    <div>
      {capacity === undefined ? (
        `${count(records)} ${kind}`
      ) : (
        <Fill
          label={`Store of ${kind} of schedule ${schedule}`}
          used={records}
          capacity={capacity}
          limited={!overwrite}
        >
          {count(records)} of {count(capacity)} {kind}
        </Fill>
      )}
      {first !== undefined && last !== undefined && (
        <Text size="xs" c="dimmed" visibleFrom="sm">
          {loggerTime(first)} to {loggerTime(last)}, by the logger&apos;s clock
        </Text>
      )}
    </div>
  );
}

export function SchedulesTable({ device, twin }: DeviceProps & { twin: ShownTwin }): ReactNode {
  const { halted = [], logging = [] } = twin.status?.value ?? {};
  const state = ({ id }: Schedule): ReactNode =>
    twin.status && (
      <Group gap={4}>
        {halted.includes(id) ? (
          <StateBadge tone="warning">Halted</StateBadge>
        ) : (
          <StateBadge tone="ok">Running</StateBadge>
        )}
        {!logging.includes(id) && <StateBadge tone="off">Not logging</StateBadge>}
      </Group>
    );
  const button = (label: string, text: string, id: string, asks: boolean): ReactNode => (
    <CommandButton
      device={device}
      text={text + id}
      aria-label={`${label}: schedule ${id}`}
      question={asks ? `${label}: schedule ${id}?` : undefined}
    >
      {label}
    </CommandButton>
  );
  const actions = ({ id }: Schedule): ReactNode => (
    <Group gap={4} justify="flex-end">
      {halted.includes(id) ? button('Start', 'G', id, false) : button('Halt', 'H', id, true)}
      {logging.includes(id) ? button('Stop logging', 'LOGOFF', id, true) : button('Log', 'LOGON', id, false)}
    </Group>
  );
  return (
    <DataTable
      label="Schedules"
      rows={twin.outline?.schedules.filter(({ id }) => id !== SAMPLING) ?? []}
      empty={<EmptyState title="No schedules">Send a job from the console or the job library.</EmptyState>}
      columns={[
        { header: 'Schedule', cell: ({ id, name }) => `${id} ${name}` },
        { header: 'Trigger', visibleFrom: 'sm', cell: ({ trigger }) => trigger || 'Continuous' },
        { header: 'State', cell: state },
        {
          header: 'Stores',
          cell: ({ id }) =>
            twin.stores?.value
              .filter(({ schedule }) => schedule === id)
              .map((store) => <StoreFill key={store.type} {...store} />),
        },
        { header: '', align: 'right', cell: actions },
      ]}
    />
  );
}
