import { SimpleGrid, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import type { Site, SiteFields } from '#contracts/devices';
import { Form } from '../../shell/index.js';

interface SiteFormProps {
  site?: Site;
  save: (fields: SiteFields) => Promise<unknown>;
  close: () => void;
}

function degrees(typed: string): number | null {
  return typed.trim() === '' ? null : Number(typed.replace(',', '.').replace('−', '-'));
}

function objection(typed: string, other: string): string | null {
  if (Number.isNaN(degrees(typed))) return 'Give decimal degrees, such as -42.88';
  return degrees(typed) === null && degrees(other) !== null ? 'Give both numbers, or neither' : null;
}

export function SiteForm({ site, save, close }: SiteFormProps): ReactNode {
  const form = useForm({
    initialValues: {
      name: site?.name ?? '',
      latitude: String(site?.latitude ?? ''),
      longitude: String(site?.longitude ?? ''),
      notes: site?.notes ?? '',
    },
    validate: {
      latitude: (typed, { longitude }) => objection(typed, longitude),
      longitude: (typed, { latitude }) => objection(typed, latitude),
    },
  });
  return (
    <Form
      form={form}
      submitLabel="Save"
      onCancel={close}
      onSubmit={(values) =>
        save({ ...values, latitude: degrees(values.latitude), longitude: degrees(values.longitude) }).then(
          close,
        )
      }
    >
      <TextInput label="Name" data-autofocus {...form.getInputProps('name')} />
      <SimpleGrid cols={2} spacing="sm">
        <TextInput label="Latitude" description="South is negative" {...form.getInputProps('latitude')} />
        <TextInput label="Longitude" description="West is negative" {...form.getInputProps('longitude')} />
      </SimpleGrid>
      <Textarea
        label="Notes"
        description="Access, keys, hazards, whom to ring"
        rows={6}
        {...form.getInputProps('notes')}
      />
    </Form>
  );
}
