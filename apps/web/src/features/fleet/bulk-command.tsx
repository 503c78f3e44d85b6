import { Button, Stack, Text, Textarea } from '@mantine/core';
import { useForm } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { commandDevices } from '#contracts/devices-bulk';
import { type BulkActionProps, call, counted, Form, PlainText, type Reply } from '../../shell/index.js';

export default function BulkCommand({ devices, onDone }: BulkActionProps): ReactNode {
  const form = useForm({ initialValues: { text: '' } });
  const [outcome, setOutcome] = useState<Reply<typeof commandDevices>>();
  if (outcome) {
    const names = new Map(devices.map(({ id, name }) => [id, name]));
    const refusals = outcome.refused.map(
      ({ deviceId, reason }) => `${names.get(deviceId) ?? deviceId}: ${reason}`,
    );
    return (
      <Stack gap="xs">
        <Text role="status">
          Queued for {counted(outcome.queued, 'device')}. Each answer appears in that device's console.
          {refusals.length > 0 && ' These refused it:'}
        </Text>
        {refusals.length > 0 && <PlainText label="Refusals" text={refusals.join('\n')} maxHeight={240} />}
        <Button onClick={onDone}>Done</Button>
      </Stack>
    );
  }
  const deviceIds = devices.map(({ id }) => id);
  return (
    <Form
      form={form}
      submitLabel="Send"
      onSubmit={({ text }) => call(commandDevices, { body: { deviceIds, text } }).then(setOutcome)}
    >
      <Textarea
        label="Command"
        description="It waits up to a day for a unit that is out of reach"
        rows={3}
        spellCheck={false}
        styles={{ input: { fontFamily: 'var(--mantine-font-family-monospace)' } }}
        {...form.getInputProps('text')}
      />
    </Form>
  );
}
