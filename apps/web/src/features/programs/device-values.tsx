import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { listJobValues, setJobValues } from '#contracts/programs';
import {
  call,
  DevicePicker,
  DialogButton,
  EmptyState,
  Form,
  type ItemOf,
  PagedTable,
  Panel,
  useApi,
} from '../../shell/index.js';
import type { Job } from './job-editor.js';

function ValuesForm({
  job,
  row,
  close,
}: {
  job: Job;
  row?: ItemOf<typeof listJobValues>;
  close: () => void;
}): ReactNode {
  const form = useForm({
    initialValues: {
      deviceId: row?.deviceId ?? '',
      values: Object.fromEntries(job.parameters.map(({ name }) => [name, row?.values[name] ?? ''])),
    },
    validate: { deviceId: (id) => (id ? null : 'Choose a device') },
  });
  const save = async ({ deviceId, values }: typeof form.values): Promise<void> => {
    const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value !== ''));
    await call(setJobValues, { params: { libraryJobId: job.id, deviceId }, body: { values: given } });
    close();
  };
  return (
    <Form form={form} submitLabel="Save" onSubmit={save} onCancel={close}>
      <DevicePicker disabled={row !== undefined} {...form.getInputProps('deviceId')} />
      {job.parameters.map(({ name, default: usual }) => (
        <TextInput
          key={name}
          label={name}
          description={`Leave empty for ${usual}`}
          {...form.getInputProps(`values.${name}`)}
        />
      ))}
    </Form>
  );
}

export function DeviceValues({ job }: { job: Job }): ReactNode {
  const button = (label: string, row?: ItemOf<typeof listJobValues>): ReactNode => (
    <DialogButton
      access={setJobValues.access}
      label={label}
      title="Values for a device"
      variant="default"
      size="compact-sm"
    >
      {(close) => <ValuesForm job={job} row={row} close={close} />}
    </DialogButton>
  );
  return (
    <Panel
      title="Values by device"
      description="They take effect at the next rollout."
      actions={button('Set values')}
      flush
    >
      <PagedTable
        label="Values by device"
        query={useApi(listJobValues, { params: { libraryJobId: job.id } })}
        rowKey={({ deviceId }) => deviceId}
        empty={
          <EmptyState title="Every device takes the defaults">Set values for one that differs.</EmptyState>
        }
        columns={[
          { header: 'Device', cell: ({ deviceName }) => deviceName },
          {
            header: 'Values',
            cell: ({ values }) =>
              Object.entries(values)
                .map((pair) => pair.join(' = '))
                .join(', '),
          },
          { header: '', align: 'right', cell: (row) => button('Edit', row) },
        ]}
      />
    </Panel>
  );
}
