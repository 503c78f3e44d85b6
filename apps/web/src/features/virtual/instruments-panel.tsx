import { Code, Group } from '@mantine/core';
import type { ReactNode } from 'react';
import { setInputs, type Wiring } from '#contracts/virtual';
import {
  ActionButton,
  call,
  DataTable,
  DialogButton,
  EmptyState,
  Panel,
  StateBadge,
} from '../../shell/index.js';
import { type Bus, InstrumentForm, type InstrumentSource, scriptText } from './instrument-form.js';
import type { InputsProps } from './terminals-panel.js';

interface Port {
  id: string;
  bus: Bus;
  number: number;
  source?: InstrumentSource;
}

function portsOf({ wiring, jobReads }: InputsProps['inputs']): Port[] {
  const serial = new Set([...jobReads.serialPorts, ...wiring.serial.map(({ port }) => port)]);
  const sdi12 = new Set([...jobReads.sdi12Channels, ...wiring.sdi12.map(({ channel }) => channel)]);
  return [
    ...[...serial].map((number): Port => ({
      id: `${number}SERIAL`,
      bus: 'serial',
      number,
      source: wiring.serial.find(({ port }) => port === number)?.source,
    })),
    ...[...sdi12].map((number): Port => ({
      id: `${number}SDI12`,
      bus: 'sdi12',
      number,
      source: wiring.sdi12.find(({ channel }) => channel === number)?.source,
    })),
  ];
}

function Source({ source }: Port): ReactNode {
  if (!source) return <StateBadge tone="waiting">Not wired</StateBadge>;
  return source.kind === 'tcp' ? (
    `TCP ${source.host}:${source.port}`
  ) : (
    <Code style={{ whiteSpace: 'pre-wrap' }}>{scriptText(source)}</Code>
  );
}

export function InstrumentsPanel({ deviceId, inputs }: InputsProps): ReactNode {
  const ports = portsOf(inputs);
  const rewire = (changed: Port, source?: InstrumentSource): Promise<unknown> => {
    const wired = ports
      .map((port) => (port.id === changed.id ? { ...port, source } : port))
      .filter((port) => port.source);
    const on = (wanted: Bus, key: string): object[] =>
      wired.filter(({ bus }) => bus === wanted).map((port) => ({ [key]: port.number, source: port.source }));
    const body = { ...inputs.wiring, serial: on('serial', 'port'), sdi12: on('sdi12', 'channel') } as Wiring;
    return call(setInputs, { params: { deviceId }, body });
  };
  const small = { access: 'operator', size: 'compact-sm', variant: 'default' } as const;

  return (
    <Panel
      title="Serial and SDI-12 ports"
      description="MODBUS channels need no wiring: they dial the address in the job."
      flush
    >
      <DataTable
        label="Serial and SDI-12 ports"
        rows={ports}
        empty={
          <EmptyState title="The job uses no port">
            Add a SERIAL or SDI12 channel to it, and its port appears here.
          </EmptyState>
        }
        columns={[
          { header: 'Port', cell: ({ id }) => <Code>{id}</Code> },
          { header: 'Source', cell: (port) => <Source {...port} /> },
          {
            header: '',
            cell: (port) => (
              <Group gap="xs" justify="flex-end">
                <DialogButton {...small} label={port.source ? 'Change' : 'Wire'} title={`Wire ${port.id}`}>
                  {(close) => (
                    <InstrumentForm
                      bus={port.bus}
                      source={port.source}
                      save={(source) => rewire(port, source)}
                      close={close}
                    />
                  )}
                </DialogButton>
                {port.source && (
                  <ActionButton {...small} run={() => rewire(port)}>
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
