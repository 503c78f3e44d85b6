import { NativeSelect, NumberInput, Textarea, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import type { Wiring } from '#contracts/virtual';
import { Form } from '../../shell/index.js';

export type InstrumentSource = (Wiring['serial'] | Wiring['sdi12'])[number]['source'];
export type Bus = 'serial' | 'sdi12';

const SCRIPT_HELP: Record<Bus, string> = {
  serial:
    'One rule a line: what the job sends | the reply | its signals. For example READ | W={0}^M^J | sine(10,20,1h)',
  sdi12: 'One sensor a line: its address | its registers. For example 0 | 12.5 | sine(10,20,1h)',
};

const withCarets = (text: string): string => text.replaceAll('\r', '^M').replaceAll('\n', '^J');
const withControls = (text: string): string => text.replaceAll('^M', '\r').replaceAll('^J', '\n');

export function scriptText(source: Extract<InstrumentSource, { kind: 'script' }>): string {
  const lines =
    'rules' in source
      ? source.rules.map(({ when, reply, signals }) => [when, reply, ...signals])
      : source.sensors.map(({ address, signals }) => [address, ...signals]);
  return lines.map((fields) => fields.map(withCarets).join(' | ')).join('\n');
}

function scriptOf(bus: Bus, text: string): InstrumentSource {
  const lines = text
    .split('\n')
    .filter((line) => line.trim())
    .map((line) => line.split('|').map((field) => withControls(field.trim())));
  return bus === 'serial'
    ? {
        kind: 'script',
        rules: lines.map(([when = '', reply = '', ...signals]) => ({ when, reply, signals })),
      }
    : { kind: 'script', sensors: lines.map(([address = '', ...signals]) => ({ address, signals })) };
}

interface InstrumentFormProps {
  bus: Bus;
  source?: InstrumentSource;
  save: (source: InstrumentSource) => Promise<unknown>;
  close: () => void;
}

export function InstrumentForm({ bus, source, save, close }: InstrumentFormProps): ReactNode {
  const endpoint = source?.kind === 'tcp' ? source : { host: '', port: 4001 };
  const form = useForm({
    initialValues: {
      ...endpoint,
      kind: source?.kind ?? 'tcp',
      script: source?.kind === 'script' ? scriptText(source) : '',
    },
  });
  return (
    <Form
      form={form}
      submitLabel="Wire it"
      onCancel={close}
      onSubmit={async ({ kind, host, port, script }) => {
        await save(kind === 'tcp' ? { kind, host, port } : scriptOf(bus, script));
        close();
      }}
    >
      <NativeSelect
        label="Source"
        data={[
          { value: 'tcp', label: 'An instrument behind a TCP port' },
          { value: 'script', label: 'A scripted sensor' },
        ]}
        {...form.getInputProps('kind')}
      />
      {form.values.kind === 'tcp' ? (
        <>
          <TextInput label="Host" data-autofocus {...form.getInputProps('host')} />
          <NumberInput label="Port" allowDecimal={false} {...form.getInputProps('port')} />
        </>
      ) : (
        <Textarea
          label="Script"
          description={SCRIPT_HELP[bus]}
          autosize
          minRows={3}
          ff="monospace"
          {...form.getInputProps('script')}
        />
      )}
    </Form>
  );
}
