import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import {
  createWindow,
  listWindows,
  type MaintenanceWindow,
  removeWindow,
  replaceWindow,
} from '#contracts/alarms-routing';
import { listSites } from '#contracts/devices';
import {
  call,
  DialogButton,
  EmptyState,
  Form,
  formatTime,
  PagedTable,
  Panel,
  SitePicker,
  TagPicker,
  useApi,
} from '../../shell/index.js';
import { fromLocalInput, LOCAL_INPUT, NamedCell, RowActions, toLocalInput } from './fields.js';

type Values = Omit<MaintenanceWindow, 'id'>;

const USUAL_LENGTH_MS = 4 * 3_600_000;

function valuesOf(planned?: MaintenanceWindow): Values {
  const startsAt = toLocalInput(planned?.startsAt ?? Date.now());
  const endsAt = toLocalInput(planned?.endsAt ?? Date.now() + USUAL_LENGTH_MS);
  return { reason: '', siteId: null, tag: null, ...planned, startsAt, endsAt };
}

function WindowForm({ planned, close }: { planned?: MaintenanceWindow; close: () => void }): ReactNode {
  const form = useForm({ initialValues: valuesOf(planned) });
  const save = (values: Values): Promise<unknown> => {
    const body = {
      ...values,
      startsAt: fromLocalInput(values.startsAt),
      endsAt: fromLocalInput(values.endsAt),
    };
    return planned
      ? call(replaceWindow, { params: { maintenanceWindowId: planned.id }, body })
      : call(createWindow, { body });
  };
  return (
    <Form
      form={form}
      submitLabel="Save window"
      onCancel={close}
      onSubmit={(values) => save(values).then(close)}
    >
      <TextInput label="Reason" data-autofocus {...form.getInputProps('reason')} />
      <SitePicker
        {...form.getInputProps('siteId')}
        onChange={(siteId) => form.setValues({ siteId, tag: null })}
      />
      <TagPicker
        label="Or a tag"
        {...form.getInputProps('tag')}
        onChange={(tag) => form.setValues({ tag, siteId: null })}
      />
      <TextInput label="Starts" {...LOCAL_INPUT} {...form.getInputProps('startsAt')} />
      <TextInput label="Ends" {...LOCAL_INPUT} {...form.getInputProps('endsAt')} />
    </Form>
  );
}

export function Maintenance(): ReactNode {
  const sites = useApi(listSites).data?.items ?? [];
  return (
    <Panel
      title="Maintenance windows"
      description="Alarms are listed but tell nobody. Those still active at the end are then sent."
      flush
      actions={
        <DialogButton access={createWindow.access} label="Add a window" title="Add a maintenance window">
          {(close) => <WindowForm close={close} />}
        </DialogButton>
      }
    >
      <PagedTable
        label="Maintenance windows"
        query={useApi(listWindows)}
        empty={<EmptyState title="None planned">Add a window before working at a site.</EmptyState>}
        columns={[
          {
            header: 'Window',
            cell: ({ reason, startsAt, endsAt }) => (
              <NamedCell name={reason} note={`${formatTime(startsAt)} to ${formatTime(endsAt)}`} />
            ),
          },
          {
            header: 'For',
            cell: ({ siteId, tag }) =>
              tag === null ? sites.find(({ id }) => id === siteId)?.name : `Tag ${tag}`,
          },
          {
            header: '',
            cell: (planned) => (
              <RowActions
                name={planned.reason}
                consequence="Alarms that it holds back are sent now."
                remove={() => call(removeWindow, { params: { maintenanceWindowId: planned.id } })}
              >
                {(close) => <WindowForm planned={planned} close={close} />}
              </RowActions>
            ),
          },
        ]}
      />
    </Panel>
  );
}
