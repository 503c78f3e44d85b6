import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import {
  acknowledgeAlarms,
  type Alarm,
  closeAlarm,
  restoreAlarm,
  shelveAlarm,
  takeAlarmOutOfService,
} from '#contracts/alarms';
import { ActionButton, Allowed, call, DialogButton, Form } from '../../shell/index.js';
import { isWaiting } from './badges.js';
import { fromLocalInput, LOCAL_INPUT, toLocalInput } from './fields.js';

const USUAL_SHELVING_MS = 8 * 3_600_000;

function ShelveForm({ alarmId, close }: { alarmId: string; close: () => void }): ReactNode {
  const form = useForm({
    initialValues: { until: toLocalInput(new Date().getTime() + USUAL_SHELVING_MS), note: '' },
  });
  return (
    <Form
      form={form}
      submitLabel="Shelve"
      onCancel={close}
      onSubmit={({ until, note }) =>
        call(shelveAlarm, { params: { alarmId }, body: { until: fromLocalInput(until), note } }).then(close)
      }
    >
      <TextInput label="Until" {...LOCAL_INPUT} {...form.getInputProps('until')} />
      <TextInput label="Reason" {...form.getInputProps('note')} />
    </Form>
  );
}

export function AlarmActions({ alarm }: { alarm: Alarm }): ReactNode {
  const { id: alarmId, state, source } = alarm;
  const input = { params: { alarmId } };
  if (state === 'closed') return null;
  return (
    <Allowed access="operator">
      {isWaiting(alarm) && (
        <ActionButton variant="filled" run={() => call(acknowledgeAlarms, { body: { alarmIds: [alarmId] } })}>
          Acknowledge
        </ActionButton>
      )}
      <DialogButton variant="default" label="Shelve" title="Silence this alarm until a time">
        {(close) => <ShelveForm alarmId={alarmId} close={close} />}
      </DialogButton>
      {state === 'shelved' || state === 'out_of_service' ? (
        <ActionButton run={() => call(restoreAlarm, input)}>Restore</ActionButton>
      ) : (
        <ActionButton
          run={() => call(takeAlarmOutOfService, input)}
          confirm={{
            title: 'Take this alarm out of service?',
            message: 'It tells nobody until someone restores it.',
            confirmLabel: 'Take out of service',
          }}
        >
          Out of service
        </ActionButton>
      )}
      {source === 'logger' && <ActionButton run={() => call(closeAlarm, input)}>Close</ActionButton>}
    </Allowed>
  );
}
