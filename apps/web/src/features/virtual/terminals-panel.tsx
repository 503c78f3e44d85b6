import { Code, Group, NumberInput, Text } from '@mantine/core';
import { useForm } from '@mantine/form';
import type { ReactNode } from 'react';
import { type getInputs, pushValues, setInputs, type TerminalSource } from '#contracts/virtual';
import {
  ActionButton,
  call,
  Copyable,
  DataTable,
  DialogButton,
  EmptyState,
  Form,
  formatTime,
  Panel,
  type Reply,
  StateBadge,
  TextLink,
  urlOf,
} from '../../shell/index.js';
import { chartAddress, OPENING_VIEW } from '../charts/view.js';
import { TerminalForm, type WiredTerminal } from './terminal-form.js';

export interface InputsProps {
  deviceId: string;
  inputs: Reply<typeof getInputs>;
}

function Source({ source }: { source?: TerminalSource }): ReactNode {
  if (!source) return <StateBadge tone="waiting">Not wired</StateBadge>;
  if (source.kind === 'signal') return <Code>{source.signal}</Code>;
  if (source.kind === 'pushed') return `Pushed values, stale after ${source.staleAfterSeconds} s`;
  const detail =
    source.kind === 'channel'
      ? `stale after ${source.staleAfterSeconds} s`
      : `replayed from ${formatTime(source.from)} to ${formatTime(source.to)}`;
  return (
    <>
      <TextLink to={chartAddress([source.channelId], OPENING_VIEW)}>A stored channel</TextLink>, {detail}
    </>
  );
}

function PushForm({ deviceId, terminal }: { deviceId: string; terminal: string }): ReactNode {
  const form = useForm({ initialValues: { value: 0 } });
  const params = { deviceId };
  const body = JSON.stringify({ values: { [terminal]: form.values.value } });
  const address = location.origin + urlOf(pushValues, { params });
  return (
    <Form
      form={form}
      submitLabel="Push"
      done="Pushed"
      onSubmit={({ value }) => call(pushValues, { params, body: { values: { [terminal]: value } } })}
    >
      <NumberInput label="Value" data-autofocus {...form.getInputProps('value')} />
      <Text size="sm">From a script, with an operator&apos;s API token:</Text>
      <Copyable label="Command" text={`curl -H "Authorization: Bearer $TOKEN" -d '${body}' ${address}`} />
    </Form>
  );
}

export function TerminalsPanel({ deviceId, inputs: { wiring, jobReads } }: InputsProps): ReactNode {
  const names = [...new Set([...jobReads.terminals, ...wiring.terminals].map(({ terminal }) => terminal))];
  const rows = names.map((terminal) => ({
    id: terminal,
    read: jobReads.terminals.find((each) => each.terminal === terminal),
    source: wiring.terminals.find((each) => each.terminal === terminal)?.source,
  }));
  const replace = (old: string, ...added: WiredTerminal[]): Promise<unknown> =>
    call(setInputs, {
      params: { deviceId },
      body: {
        ...wiring,
        terminals: [...wiring.terminals.filter(({ terminal }) => terminal !== old), ...added],
      },
    });
  const form = (terminal: string, source: TerminalSource | undefined) =>
    function Dialog(close: () => void): ReactNode {
      return (
        <TerminalForm
          {...{ terminal, source, close }}
          suggestions={names}
          save={(wired) => replace(terminal, wired)}
        />
      );
    };
  const small = { access: 'operator', size: 'compact-sm', variant: 'default' } as const;

  return (
    <Panel
      title="Terminals"
      description="An unwired or stale terminal reads as not yet set."
      flush
      actions={
        <DialogButton access="operator" label="Wire a terminal" title="Wire a terminal">
          {form('', undefined)}
        </DialogButton>
      }
    >
      <DataTable
        label="Terminals"
        rows={rows}
        empty={
          <EmptyState title="Nothing to wire yet">
            Send a job from the console, and the terminals that it reads appear here.
          </EmptyState>
        }
        columns={[
          { header: 'Terminal', cell: ({ id }) => <Code>{id}</Code> },
          {
            header: 'Read by the job as',
            visibleFrom: 'sm',
            cell: ({ read }) => read && `${read.name}${read.units && ` (${read.units})`}`,
          },
          { header: 'Source', cell: ({ source }) => <Source source={source} /> },
          {
            header: '',
            cell: ({ id, source }) => (
              <Group gap="xs" justify="flex-end">
                {source?.kind === 'pushed' && (
                  <DialogButton
                    {...small}
                    label="Push"
                    aria-label={`Push to ${id}`}
                    title={`Push a value to ${id}`}
                  >
                    {() => <PushForm deviceId={deviceId} terminal={id} />}
                  </DialogButton>
                )}
                <DialogButton
                  {...small}
                  label={source ? 'Change' : 'Wire'}
                  aria-label={`${source ? 'Change' : 'Wire'} ${id}`}
                  title={`Wire ${id}`}
                >
                  {form(id, source)}
                </DialogButton>
                {source && (
                  <ActionButton {...small} aria-label={`Unwire ${id}`} run={() => replace(id)}>
                    Unwire
                  </ActionButton>
                )}
              </Group>
            ),
          },
        ]}
      />
    </Panel>
  );
}
