import { Alert, Group, NativeSelect, type NativeSelectProps, Text } from '@mantine/core';
import { TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import { listUsers } from '#contracts/access';
import { ActionButton, browserZone, DialogButton, formatTime, useApi } from '../../shell/index.js';

export interface Option {
  value: string;
  label: string;
}

export function usePeople(): Option[] {
  return (
    useApi(listUsers).data?.items.map(({ id, name, email }) => ({
      value: id,
      label: `${name} (${email})`,
    })) ?? []
  );
}

export const labelIn = (options: readonly Option[], value: string | null | undefined): string =>
  options.find((option) => option.value === value)?.label ?? '(removed)';

/** Between an instant and the value of a `datetime-local` input, which is in the browser's zone. */
export const toLocalInput = (at: string | number): string => formatTime(at).slice(0, 16).replace(' ', 'T');
export const fromLocalInput = (text: string): string => (text ? new Date(text).toISOString() : text);
export const LOCAL_INPUT = { type: 'datetime-local', description: `In ${browserZone}` };

const AGES = [
  { value: '6', label: '6 hours' },
  { value: '24', label: '1 day' },
  { value: '72', label: '3 days' },
  { value: '168', label: '7 days' },
  { value: '720', label: '30 days' },
  { value: '', label: 'Any age' },
];

interface MaxAgeProps extends Omit<NativeSelectProps, 'value' | 'onChange'> {
  value?: number | null;
  onChange: (hours: number | null) => void;
}

export function MaxAgeSelect({ value, onChange, ...props }: MaxAgeProps): ReactNode {
  const chosen = String(value ?? '');
  const unlisted = AGES.some((age) => age.value === chosen)
    ? []
    : [{ value: chosen, label: `${chosen} hours` }];
  return (
    <NativeSelect
      label="Oldest record that notifies"
      description="Keeps an import of old data from paging anyone"
      data={[...unlisted, ...AGES]}
      value={chosen}
      onChange={({ target }) => onChange(target.value ? Number(target.value) : null)}
      {...props}
    />
  );
}

export function Warnings({ warnings }: { warnings: readonly string[] }): ReactNode {
  return warnings.map((warning) => (
    <Alert
      key={warning}
      role="status"
      color="orange"
      icon={<TriangleAlert size={16} />}
      py={4}
      px="xs"
      mt={4}
    >
      {warning}
    </Alert>
  ));
}

export function NamedCell({
  name,
  note,
  warnings = [],
}: {
  name: string;
  note?: ReactNode;
  warnings?: readonly string[];
}): ReactNode {
  return (
    <div style={{ overflowWrap: 'anywhere', minWidth: 130 }}>
      {name}
      <Text component="div" size="xs" c="dimmed">
        {note}
      </Text>
      <Warnings warnings={warnings} />
    </div>
  );
}

interface RowActionsProps {
  name: string;
  /** What removing it leads to. */
  consequence: string;
  remove: () => Promise<unknown>;
  children: (close: () => void) => ReactNode;
}

export function RowActions({ name, consequence, remove, children }: RowActionsProps): ReactNode {
  const small = { access: 'operator', size: 'compact-sm', variant: 'default' } as const;
  return (
    <Group gap={6} justify="flex-end">
      <DialogButton {...small} label="Edit" title={name} dialogSize="lg">
        {children}
      </DialogButton>
      <ActionButton
        {...small}
        run={remove}
        confirm={{ title: `Remove ${name}?`, message: consequence, confirmLabel: 'Remove', danger: true }}
      >
        Remove
      </ActionButton>
    </Group>
  );
}
