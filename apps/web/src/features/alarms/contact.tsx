import { Checkbox, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { type Contact, getContact, setContact } from '#contracts/alarms-routing';
import { browserZone, call, Form, Loaded, Panel, TimeZonePicker, useApi } from '../../shell/index.js';

function ContactForm({ contact }: { contact: Contact }): ReactNode {
  const form = useForm({
    initialValues: {
      phone: contact.phone ?? '',
      quiet: contact.quietHours !== null,
      quietHours: contact.quietHours ?? { from: '22:00', until: '07:00', timeZone: browserZone },
    },
  });
  return (
    <Form
      form={form}
      submitLabel="Save"
      done="Saved"
      onSubmit={({ phone, quiet, quietHours }) =>
        call(setContact, { body: { phone: phone.trim() || null, quietHours: quiet ? quietHours : null } })
      }
    >
      <TextInput
        label="Mobile number"
        description="For alarms by SMS, with + and the country code"
        type="tel"
        maw={320}
        {...form.getInputProps('phone')}
      />
      <Checkbox
        label="Keep quiet hours"
        description="Alarms wait until they end, except critical ones"
        {...form.getInputProps('quiet', { type: 'checkbox' })}
      />
      {form.values.quiet && (
        <SimpleGrid cols={{ base: 1, sm: 3 }} spacing="sm">
          <TextInput label="From" type="time" {...form.getInputProps('quietHours.from')} />
          <TextInput label="Until" type="time" {...form.getInputProps('quietHours.until')} />
          <TimeZonePicker {...form.getInputProps('quietHours.timeZone')} />
        </SimpleGrid>
      )}
    </Form>
  );
}

export default function ContactSettings(): ReactNode {
  return (
    <Panel title="Phone and quiet hours">
      <Loaded query={useApi(getContact)}>{(contact) => <ContactForm contact={contact} />}</Loaded>
    </Panel>
  );
}
