import { Code, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { removeSchedule, replaceSchedule } from '#contracts/collection';
import {
  ActionButton,
  call,
  DataTable,
  DialogButton,
  formatDuration,
  StateBadge,
  TextLink,
} from '../../shell/index.js';
import { windowsText } from '../twins/calling-windows.js';
import { type Schedule, ScheduleForm } from './schedule-form.js';

export const ROW_BUTTON = { access: 'operator', size: 'compact-sm', variant: 'default' } as const;

function Actions(schedule: Schedule): ReactNode {
  const params = { collectionScheduleId: schedule.id };
  return (
    <Group gap="xs" justify="flex-end">
      <ActionButton
        {...ROW_BUTTON}
        run={() => call(replaceSchedule, { params, body: { ...schedule, paused: !schedule.paused } })}
      >
        {schedule.paused ? 'Resume' : 'Pause'}
      </ActionButton>
      <DialogButton {...ROW_BUTTON} label="Change" title="Change the schedule">
        {(close) => <ScheduleForm deviceId={schedule.deviceId} schedule={schedule} close={close} />}
      </DialogButton>
      <ActionButton
        {...ROW_BUTTON}
        confirm={{
          title: 'Remove the schedule?',
          message: 'What was collected stays.',
          confirmLabel: 'Remove schedule',
          danger: true,
        }}
        run={() => call(removeSchedule, { params })}
      >
        Remove
      </ActionButton>
    </Group>
  );
}

export function SchedulesTable({ schedules, empty }: { schedules: Schedule[]; empty: ReactNode }): ReactNode {
  return (
    <DataTable
      label="Schedules"
      rows={schedules}
      empty={empty}
      columns={[
        {
          header: 'For',
          cell: ({ deviceId, deviceName, tag }) =>
            deviceId ? (
              <TextLink to={`/devices/${deviceId}/collection`}>{deviceName}</TextLink>
            ) : (
              `Tag ${tag ?? ''}`
            ),
        },
        {
          header: 'When',
          cell: ({ timing, paused }) => (
            <Group gap="xs">
              {timing.cron ? (
                <Code>{timing.cron}</Code>
              ) : (
                `Every ${formatDuration(timing.everySeconds * 1000)}`
              )}
              {paused && <StateBadge tone="warning">Paused</StateBadge>}
            </Group>
          ),
        },
        {
          header: 'Calling windows',
          visibleFrom: 'sm',
          cell: ({ timing }) => windowsText(timing.windows) || 'Any time',
        },
        { header: '', cell: (schedule) => <Actions {...schedule} /> },
      ]}
    />
  );
}
