import { Autocomplete, NativeSelect, NumberInput, SimpleGrid, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import type { TerminalSource, Wiring } from '#contracts/virtual';
import { ChannelPicker, DevicePicker, Form } from '../../shell/index.js';

export type WiredTerminal = Wiring['terminals'][number];

const KINDS: { value: TerminalSource['kind']; label: string }[] = [
  { value: 'signal', label: 'A constant or a waveform' },
  { value: 'pushed', label: 'Values pushed over HTTP' },
  { value: 'channel', label: "Another device's channel" },
  { value: 'recording', label: "A recording from a channel's history" },
];

const BLANK = { kind: 'signal', signal: '', staleAfterSeconds: 600, channelId: '', from: '', to: '' };

interface TerminalFormProps {
  terminal: string;
  source?: TerminalSource;
  suggestions: string[];
  save: (wired: WiredTerminal) => Promise<unknown>;
  close: () => void;
}

export function TerminalForm({ terminal, source, suggestions, save, close }: TerminalFormProps): ReactNode {
  const given = { ...BLANK, ...source };
  const form = useForm({
    initialValues: {
      ...given,
      terminal,
      deviceId: null as string | null,
      from: given.from.slice(0, 16),
      to: given.to.slice(0, 16),
    },
  });
  const { kind, deviceId } = form.values;
  return (
    <Form
      form={form}
      submitLabel="Wire it"
      onCancel={close}
      onSubmit={async (values) => {
        const chosen = { ...values, from: `${values.from}:00Z`, to: `${values.to}:00Z` } as TerminalSource;
        await save({ terminal: values.terminal, source: chosen });
        close();
      }}
    >
      <Autocomplete
        label="Terminal"
        description="As a channel, such as 1TK or 2#L. It then reads the source's value"
        data={suggestions}
        {...form.getInputProps('terminal')}
      />
      <NativeSelect label="Source" data={KINDS} {...form.getInputProps('kind')} />
      {kind === 'signal' && (
        <TextInput
          label="Signal"
          description="21.5, sine(10,20,24h), square(0,1,10s), ramp(0,100,1h) or noise(-1,1,1s)"
          data-autofocus
          {...form.getInputProps('signal')}
        />
      )}
      {(kind === 'channel' || kind === 'recording') && (
        <>
          <DevicePicker {...form.getInputProps('deviceId')} />
          <ChannelPicker deviceId={deviceId} {...form.getInputProps('channelId')} />
        </>
      )}
      {(kind === 'pushed' || kind === 'channel') && (
        <NumberInput
          label="Stale after (seconds)"
          description="An older value reads as not yet set"
          min={1}
          allowDecimal={false}
          {...form.getInputProps('staleAfterSeconds')}
        />
      )}
      {kind === 'recording' && (
        <SimpleGrid cols={{ base: 1, xs: 2 }}>
          <TextInput label="From (UTC)" type="datetime-local" {...form.getInputProps('from')} />
          <TextInput label="To (UTC)" type="datetime-local" {...form.getInputProps('to')} />
        </SimpleGrid>
      )}
    </Form>
  );
}
