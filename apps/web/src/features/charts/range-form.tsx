import { TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { Temporal } from 'temporal-polyfill';
import { Form } from '../../shell/index.js';
import { bounded, type Range } from './view.js';

interface RangeFormProps {
  range: Range;
  zone: string;
  onRange: (range: Range) => void;
  close: () => void;
}

export default function RangeForm({ range, zone, onRange, close }: RangeFormProps): ReactNode {
  const wallTime = (at: number): string =>
    Temporal.Instant.fromEpochMilliseconds(at)
      .toZonedDateTimeISO(zone)
      .toPlainDateTime()
      .toString({ smallestUnit: 'second' });
  const instant = (typed: string): number =>
    Temporal.PlainDateTime.from(typed).toZonedDateTime(zone).epochMilliseconds;
  const form = useForm({
    initialValues: { from: wallTime(range.from), to: wallTime(range.to) },
    validate: {
      from: (from) => (from ? null : 'Give a date and a time'),
      to: (to, { from }) => (to > from ? null : 'Give a time after the start'),
    },
  });
  const show = ({ from, to }: typeof form.values): Promise<void> => {
    onRange(bounded(instant(from), instant(to)));
    close();
    return Promise.resolve();
  };
  return (
    <Form form={form} submitLabel="Show" onCancel={close} onSubmit={show}>
      <TextInput label="From" type="datetime-local" step={1} {...form.getInputProps('from')} />
      <TextInput
        label="To"
        type="datetime-local"
        step={1}
        description={`In ${zone}`}
        {...form.getInputProps('to')}
      />
    </Form>
  );
}
