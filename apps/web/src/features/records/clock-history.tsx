import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { type ClockJump, getClockHistory, shiftRecords, type TimeShift, undoShift } from '#contracts/records';
import {
  ActionButton,
  call,
  DataTable,
  type DeviceProps,
  DialogButton,
  Loaded,
  Panel,
  useApi,
  visibleText,
} from '../../shell/index.js';
import { ShiftForm } from './shift-form.js';

const wallTime = (time: string): string => time.slice(0, 19).replace('T', ' ');

function amountOf({ seconds }: TimeShift): string {
  const size = Math.abs(seconds);
  const parts = {
    d: Math.floor(size / 86_400),
    h: Math.floor(size / 3600) % 24,
    min: Math.floor(size / 60) % 60,
    s: Number((size % 60).toFixed(3)),
  };
  const words = Object.entries(parts).flatMap(([unit, count]) => (count > 0 ? `${count} ${unit}` : []));
  return `${words.join(' ')} ${seconds > 0 ? 'later' : 'earlier'}`;
}

function rangeOf({ from, to, sideOfJump }: TimeShift): string {
  return `${wallTime(from)} to ${wallTime(to)}${sideOfJump ? `, ${sideOfJump} the jump` : ''}`;
}

function ShiftButton({ device, jump }: DeviceProps & { jump?: ClockJump }): ReactNode {
  return (
    <DialogButton
      access={shiftRecords.access}
      label={jump ? 'Correct' : 'Shift a range'}
      title="Shift records"
      variant="default"
      size={jump && 'compact-sm'}
      dialogSize="lg"
    >
      {(close) => <ShiftForm device={device} jump={jump} close={close} />}
    </DialogButton>
  );
}

export function ClockHistory({ device }: DeviceProps): ReactNode {
  const params = { deviceId: device.id };
  return (
    <Panel
      title="Clock jumps and shifts"
      description="Times here are the logger's own."
      actions={<ShiftButton device={device} />}
      flush
    >
      <Loaded query={useApi(getClockHistory, { params })}>
        {({ jumps, shifts }) => (
          <>
            <DataTable
              label="Shifts"
              rows={shifts}
              empty={null}
              columns={[
                { header: 'Shifted records', cell: rangeOf },
                { header: 'By', cell: amountOf },
                { header: 'Reason', visibleFrom: 'sm', cell: ({ reason }) => visibleText(reason) },
                {
                  header: '',
                  align: 'right',
                  cell: ({ id }) => (
                    <ActionButton
                      access={undoShift.access}
                      size="compact-sm"
                      done="The shift is undone"
                      run={() => call(undoShift, { params: { ...params, timeShiftId: id } })}
                    >
                      Undo
                    </ActionButton>
                  ),
                },
              ]}
            />
            <DataTable
              label="Clock jumps"
              rows={jumps}
              empty={
                <Text size="sm" c="dimmed" px={12} pb="sm">
                  No jump has been noticed. If the clock was wrong all the same, shift that range.
                </Text>
              }
              columns={[
                { header: 'Jump', cell: ({ text }) => text },
                { header: '', align: 'right', cell: (jump) => <ShiftButton device={device} jump={jump} /> },
              ]}
            />
          </>
        )}
      </Loaded>
    </Panel>
  );
}
