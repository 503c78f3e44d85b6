import { Checkbox, Group, NativeSelect, SimpleGrid, TextInput } from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { acknowledgeAlarms, type Alarm, listAlarms } from '#contracts/alarms';
import {
  ActionButton,
  Age,
  call,
  type Column,
  EmptyState,
  PagedTable,
  Panel,
  SitePicker,
  TagPicker,
  TextLink,
  useApi,
  useMay,
  usePaging,
  useSearchState,
} from '../../shell/index.js';
import { AlarmCell } from './alarm-cell.js';
import { AlarmStateBadge, isWaiting, SEVERITY_OPTIONS, SeverityBadge, STATE_OPTIONS } from './badges.js';

const STATES = [{ value: '', label: 'Open' }, ...STATE_OPTIONS, { value: 'all', label: 'All, newest first' }];
const SEVERITIES = [{ value: '', label: 'Any' }, ...SEVERITY_OPTIONS];

const COLUMNS: Column<Alarm>[] = [
  { header: 'Alarm', cell: (alarm) => <AlarmCell alarm={alarm} /> },
  {
    header: 'State',
    cell: (alarm) => (
      <Group gap={4}>
        <SeverityBadge {...alarm} />
        <AlarmStateBadge {...alarm} />
      </Group>
    ),
  },
  {
    header: 'Happened',
    visibleFrom: 'sm',
    cell: ({ occurredAt, timeZone }) => <Age at={occurredAt} zone={timeZone} />,
  },
  { header: 'Assignee', visibleFrom: 'md', cell: ({ assigneeName }) => assigneeName ?? '–' },
];

function Filters({ forFleet }: { forFleet: boolean }): ReactNode {
  const [{ state = '', severity = '', siteId = null, tag = null, search = '' }, change] = useSearchState();
  return (
    <SimpleGrid cols={{ base: 2, md: 5 }} spacing="xs" px="sm" pb="sm">
      <NativeSelect
        label="State"
        data={STATES}
        value={state}
        onChange={({ target }) => change({ state: target.value })}
      />
      <NativeSelect
        label="Severity"
        data={SEVERITIES}
        value={severity}
        onChange={({ target }) => change({ severity: target.value })}
      />
      {forFleet && (
        <>
          <SitePicker
            placeholder="Any"
            value={siteId}
            onChange={(value) => change({ siteId: value ?? '' })}
          />
          <TagPicker
            placeholder="Any"
            clearable
            allowDeselect
            value={tag}
            onChange={(value) => change({ tag: value ?? '' })}
          />
          <TextInput
            label="Search"
            type="search"
            defaultValue={search}
            onChange={({ target }) => change({ search: target.value })}
          />
        </>
      )}
    </SimpleGrid>
  );
}

export function AlarmList({ deviceId }: { deviceId?: string }): ReactNode {
  const [{ state, severity, siteId, tag, search: typed }] = useSearchState();
  const [search] = useDebouncedValue(typed, 200);
  const filter = {
    state: state as Alarm['state'],
    severity: severity as Alarm['severity'],
    siteId,
    tag,
    search,
    deviceId,
  };
  const paging = usePaging(100, JSON.stringify(filter));
  const query = useApi(listAlarms, { query: { ...filter, ...paging.query } }, { keepPrevious: true });
  const [ticked, setTicked] = useState<string[]>([]);
  const waiting = query.data?.items.filter(isWaiting).map(({ id }) => id) ?? [];
  const alarmIds = waiting.filter((id) => ticked.includes(id));
  const ticks: Column<Alarm> = {
    width: 32,
    header: (
      <Checkbox
        aria-label="Choose all that are unacknowledged"
        disabled={waiting.length === 0}
        checked={alarmIds.length > 0 && alarmIds.length === waiting.length}
        onChange={({ target }) => setTicked(target.checked ? waiting : [])}
      />
    ),
    cell: (alarm) =>
      isWaiting(alarm) && (
        <Checkbox
          aria-label={`Choose ${alarm.title}`}
          checked={ticked.includes(alarm.id)}
          onChange={({ target }) =>
            setTicked(target.checked ? [...ticked, alarm.id] : ticked.filter((id) => id !== alarm.id))
          }
        />
      ),
  };
  const mayAcknowledge = useMay(acknowledgeAlarms.access);
  const acknowledge = async (): Promise<void> => {
    await call(acknowledgeAlarms, { body: { alarmIds } });
    setTicked([]);
  };
  return (
    <Panel
      title="Alarm list"
      flush
      actions={
        <ActionButton
          access={acknowledgeAlarms.access}
          variant="filled"
          disabled={alarmIds.length === 0}
          run={acknowledge}
        >
          Acknowledge {alarmIds.length > 0 && alarmIds.length}
        </ActionButton>
      }
    >
      <Filters forFleet={!deviceId} />
      <PagedTable
        label="Alarms"
        query={query}
        paging={paging}
        columns={mayAcknowledge ? [ticks, ...COLUMNS] : COLUMNS}
        empty={
          <EmptyState title="No alarms here">
            Choose another state to see past ones, or <TextLink to="/alarms/view/rules">add a rule</TextLink>{' '}
            to watch a channel.
          </EmptyState>
        }
      />
    </Panel>
  );
}
