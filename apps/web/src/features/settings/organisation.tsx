import { Box, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { type ReactNode, useState } from 'react';
import { createOrganisation, renameOrganisation } from '#contracts/access';
import { Allowed, call, DialogButton, Form, Panel, useIdentity } from '../../shell/index.js';
import { type Issued, OneTimeLink } from './one-time-link.js';

function NewOrganisation({ close }: { close: () => void }): ReactNode {
  const form = useForm({ initialValues: { name: '', adminEmail: '' } });
  const [issued, setIssued] = useState<Issued>();
  if (issued) return <OneTimeLink {...issued} />;
  return (
    <Form
      form={form}
      submitLabel="Create"
      onCancel={close}
      onSubmit={(body) => call(createOrganisation, { body }).then(setIssued)}
    >
      <TextInput label="Name" data-autofocus {...form.getInputProps('name')} />
      <TextInput label="Its admin's email" type="email" {...form.getInputProps('adminEmail')} />
    </Form>
  );
}

export default function Organisation(): ReactNode {
  const form = useForm({ initialValues: { name: useIdentity().organisation.name } });
  return (
    <>
      <Panel title="Organisation">
        <Box maw={400}>
          <Form
            form={form}
            submitLabel="Rename"
            done="Renamed"
            onSubmit={(body) => call(renameOrganisation, { body })}
          >
            <TextInput label="Name" {...form.getInputProps('name')} />
          </Form>
        </Box>
      </Panel>
      <Allowed access={createOrganisation.access}>
        <Panel
          title="Other organisations"
          description="Each has its own members and devices on this server, and sees nothing of the others."
        >
          <DialogButton variant="default" label="Create an organisation" title="Create an organisation">
            {(close) => <NewOrganisation close={close} />}
          </DialogButton>
        </Panel>
      </Allowed>
    </>
  );
}
