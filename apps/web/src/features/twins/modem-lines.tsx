import { Checkbox, Group, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { addLine, type LinePort, listLines, removeLine, replaceLine } from '#contracts/twins';
import {
  ActionButton,
  call,
  DialogButton,
  EmptyState,
  Form,
  type ItemOf,
  PagedTable,
  Panel,
  StateBadge,
  useApi,
} from '../../shell/index.js';
import { ROUTE_TYPES, RouteFields, routeValues } from './route-fields.js';

type Line = ItemOf<typeof listLines>;

function LineForm({ line, close }: { line?: Line; close: () => void }): ReactNode {
  const form = useForm({
    initialValues: {
      name: '',
      pool: 'default',
      initString: '',
      answers: false,
      sendsSms: false,
      ...line,
      port: routeValues(line?.port ?? { type: 'serial', path: '', baudRate: 57_600, flow: 'hardware' }),
    },
  });
  const save = async (values: typeof form.values): Promise<void> => {
    const body = { ...values, port: values.port as LinePort };
    await (line ? call(replaceLine, { params: { modemLineId: line.id }, body }) : call(addLine, { body }));
    close();
  };
  return (
    <Form form={form} submitLabel="Save" onCancel={close} onSubmit={save}>
      <SimpleGrid cols={2}>
        <TextInput label="Name" data-autofocus {...form.getInputProps('name')} />
        <TextInput label="Pool" {...form.getInputProps('pool')} />
      </SimpleGrid>
      <RouteFields
        form={form}
        name="port"
        values={form.values.port}
        label="The modem is on"
        types={{ serial: ROUTE_TYPES.serial, 'device-server': ROUTE_TYPES['device-server'] }}
      />
      <TextInput label="Init string" placeholder="AT&F&C1&D2" {...form.getInputProps('initString')} />
      <Checkbox label="Answer units that ring in" {...form.getInputProps('answers', { type: 'checkbox' })} />
      <Checkbox
        label="Send text messages (a GSM modem)"
        {...form.getInputProps('sendsSms', { type: 'checkbox' })}
      />
    </Form>
  );
}

export default function ModemLines(): ReactNode {
  const add = (
    <DialogButton label="Add a line" title="Add a modem line" dialogSize="lg">
      {(close) => <LineForm close={close} />}
    </DialogButton>
  );
  return (
    <Panel
      title="Modem lines"
      description="Devices of every organisation share a pool's lines, one call at a time on each."
      actions={add}
      flush
    >
      <PagedTable
        label="Modem lines"
        query={useApi(listLines)}
        empty={
          <EmptyState title="No modem lines">Add one to dial units, or to send alarms by SMS.</EmptyState>
        }
        columns={[
          { header: 'Name', cell: ({ name }) => name },
          { header: 'Pool', cell: ({ pool }) => pool },
          {
            header: 'On',
            visibleFrom: 'sm',
            cell: ({ port }) => (port.type === 'serial' ? port.path : `${port.host}:${port.port}`),
          },
          {
            header: 'State',
            cell: ({ held, problem }) => (
              <>
                <StateBadge tone={problem ? 'warning' : 'ok'}>
                  {problem ? 'Failed' : held ? 'In use' : 'Free'}
                </StateBadge>{' '}
                {problem}
              </>
            ),
          },
          {
            header: '',
            cell: (line) => (
              <Group gap="xs" justify="flex-end">
                <DialogButton
                  size="compact-sm"
                  variant="default"
                  label="Change"
                  title={`Change ${line.name}`}
                  dialogSize="lg"
                >
                  {(close) => <LineForm line={line} close={close} />}
                </DialogButton>
                <ActionButton
                  size="compact-sm"
                  confirm={{
                    title: `Remove ${line.name}?`,
                    message: 'A call on it is ended.',
                    confirmLabel: 'Remove line',
                    danger: true,
                  }}
                  run={() => call(removeLine, { params: { modemLineId: line.id } })}
                >
                  Remove
                </ActionButton>
              </Group>
            ),
          },
        ]}
      />
    </Panel>
  );
}
