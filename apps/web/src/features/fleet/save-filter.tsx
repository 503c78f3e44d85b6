import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { type FleetFilter, saveFilter } from '#contracts/boards-shortcuts';
import { call, Form } from '../../shell/index.js';

export default function SaveFilterForm({
  filter,
  close,
}: {
  filter: FleetFilter;
  close: () => void;
}): ReactNode {
  const form = useForm({ initialValues: { name: '' } });
  return (
    <Form
      form={form}
      submitLabel="Save"
      onCancel={close}
      onSubmit={({ name }) => call(saveFilter, { body: { name, filter } }).then(close)}
    >
      <TextInput
        label="Name"
        description="Everyone in the organisation can use it"
        autoFocus
        {...form.getInputProps('name')}
      />
    </Form>
  );
}
