import { SimpleGrid, TextInput } from '@mantine/core';
import type { UseFormReturnType } from '@mantine/form';
import type { ReactNode } from 'react';

interface RangeFieldsProps<Values> {
  form: UseFormReturnType<Values>;
  /** Whose time it is. */
  clock: string;
}

/** The fields count in seconds, and a record may trail its second. */
export function throughSecond(time: string): string {
  return time === ''
    ? ''
    : `${time.length === '2026-03-02T06:10'.length ? `${time}:00` : time.slice(0, 19)}.999`;
}

export function RangeFields<Values extends { from: string; to: string }>({
  form,
  clock,
}: RangeFieldsProps<Values>): ReactNode {
  return (
    <SimpleGrid cols={{ base: 1, xs: 2 }} spacing="sm">
      <TextInput type="datetime-local" step={1} label={`From (${clock})`} {...form.getInputProps('from')} />
      <TextInput type="datetime-local" step={1} label={`To (${clock})`} {...form.getInputProps('to')} />
    </SimpleGrid>
  );
}
