import type { ReactNode } from 'react';
import { collectNow, listGaps } from '#contracts/collection';
import {
  ActionButton,
  call,
  counted,
  type DeviceProps,
  EmptyState,
  formatDuration,
  type ItemOf,
  PagedTable,
  Panel,
  StateBadge,
  Time,
  type Tone,
  useApi,
  usePaging,
} from '../../shell/index.js';
import { ROW_BUTTON } from './schedules-table.js';

const STATES: Record<ItemOf<typeof listGaps>['state'], { tone: Tone; label: string }> = {
  open: { tone: 'waiting', label: 'Missing' },
  lost: { tone: 'warning', label: 'Lost' },
  unlogged: { tone: 'waiting', label: 'Never logged' },
};

export function GapsPanel({ device, canAsk }: DeviceProps & { canAsk: boolean }): ReactNode {
  const params = { deviceId: device.id };
  const paging = usePaging(10);
  return (
    <Panel
      title="Gaps"
      description="Each is asked for again once, and counts as lost if the source no longer has it."
      flush
    >
      <PagedTable
        label="Gaps"
        query={useApi(listGaps, { params, query: paging.query }, { keepPrevious: true })}
        paging={paging}
        empty={
          <EmptyState title="No gaps">
            Records are checked against their schedule&apos;s interval as they arrive.
          </EmptyState>
        }
        columns={[
          { header: 'After', cell: ({ from }) => <Time at={from} zone={device.timeZone} /> },
          { header: 'Length', cell: ({ from, to }) => formatDuration(Date.parse(to) - Date.parse(from)) },
          {
            header: 'In',
            visibleFrom: 'sm',
            cell: ({ schedule, channelName }) =>
              schedule ? `Schedule ${schedule}` : `The schedule of ${channelName}`,
          },
          { header: 'Missing', visibleFrom: 'sm', cell: ({ missing }) => counted(missing, 'record') },
          {
            header: 'State',
            cell: ({ state }) => <StateBadge tone={STATES[state].tone}>{STATES[state].label}</StateBadge>,
          },
          {
            header: '',
            align: 'right',
            cell: ({ from, to }) =>
              canAsk && (
                <ActionButton
                  {...ROW_BUTTON}
                  done="Queued"
                  run={() => call(collectNow, { params, body: { from, to } })}
                >
                  Ask again
                </ActionButton>
              ),
          },
        ]}
      />
    </Panel>
  );
}
