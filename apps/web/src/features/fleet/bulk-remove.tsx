import { Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { removeDevices } from '#contracts/devices-bulk';
import { type BulkActionProps, call, counted, Form, PlainText } from '../../shell/index.js';

export default function BulkRemove({ devices, onDone }: BulkActionProps): ReactNode {
  const expected = String(devices.length);
  const form = useForm({
    initialValues: { count: '' },
    validate: { count: (typed) => (typed.trim() === expected ? null : `Type ${expected}`) },
  });
  const deviceIds = devices.map(({ id }) => id);
  return (
    <Form
      form={form}
      submitLabel={`Remove ${counted(devices.length, 'device')}`}
      done="Removed"
      onSubmit={() => call(removeDevices, { body: { deviceIds } }).then(onDone)}
    >
      <Text>These devices go, with all their records. This cannot be undone.</Text>
      <PlainText
        label="Devices to remove"
        text={devices.map(({ name }) => name).join('\n')}
        maxHeight={160}
      />
      <TextInput label="Type their number to confirm" inputMode="numeric" {...form.getInputProps('count')} />
    </Form>
  );
}
