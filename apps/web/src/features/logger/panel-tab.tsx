import './panel-tab.css';
import { ActionIcon, Code, Group, Stack, Text } from '@mantine/core';
import { ChevronDown, ChevronUp } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Outline } from '#contracts/twins-parts';
import { REDACTED } from '#dt80/language';
import {
  DataTable,
  type DeviceProps,
  EmptyState,
  Facts,
  Panel,
  StateBadge,
  visibleText,
} from '../../shell/index.js';
import { CommandButton } from './command-button.js';
import { PartPanel, type ShownTwin, TwinFrame } from './twin-frame.js';

/** Below this, no external supply is connected. */
const LEAST_SUPPLY_VOLTS = 1;

function Display({ screens }: { screens: Outline['display'] }): ReactNode {
  const [scrolled, setScrolled] = useState(0);
  if (screens.length === 0) return <Text size="sm">This model has no display.</Text>;
  const index = scrolled % screens.length;
  const scroll = (by: number): void => setScrolled(index + screens.length + by);
  return (
    <Group gap="sm">
      <pre className="lcd" role="group" aria-label="Display">
        {screens[index]?.map((line) => visibleText(line)).join('\n')}
      </pre>
      <Stack gap={4}>
        <ActionIcon variant="default" size="lg" aria-label="Previous screen" onClick={() => scroll(-1)}>
          <ChevronUp size={18} />
        </ActionIcon>
        <ActionIcon variant="default" size="lg" aria-label="Next screen" onClick={() => scroll(1)}>
          <ChevronDown size={18} />
        </ActionIcon>
      </Stack>
      <Text size="sm" c="dimmed">
        {index + 1} of {screens.length}
      </Text>
    </Group>
  );
}

function lamp(lit: boolean, whenLit: string, whenDark: string): ReactNode {
  return <StateBadge tone={lit ? 'ok' : 'off'}>{lit ? whenLit : whenDark}</StateBadge>;
}

function Lamps({ device, twin: { status, power, outline } }: DeviceProps & { twin: ShownTwin }): ReactNode {
  const supplyVolts = power?.value.supplyVolts ?? null;
  return (
    <PartPanel title="LEDs" part={status}>
      {({ halted, logging, attention }) => {
        const running = outline?.schedules.filter(({ id }) => id !== 'S' && !halted.includes(id)) ?? [];
        const warning = attention !== 'off' && (
          <Group gap="xs">
            <StateBadge tone="warning">{attention === 'flashing' ? 'Flashing' : 'On'}</StateBadge>
            <CommandButton device={device} text="CATTN">
              Turn it off
            </CommandButton>
          </Group>
        );
        return (
          <Facts
            facts={{
              Sample: lamp(running.length > 0, 'Blinks at each scan', 'Off: no schedule is running'),
              Disk: lamp(
                running.some(({ id }) => logging.includes(id)),
                'Blinks at each record',
                'Off: nothing is logged',
              ),
              Attn: attention && (warning || <StateBadge tone="off">Off</StateBadge>),
              Power:
                supplyVolts === null
                  ? null
                  : lamp(
                      supplyVolts > LEAST_SUPPLY_VOLTS,
                      `External supply, ${supplyVolts} V`,
                      'No external supply',
                    ),
            }}
          />
        );
      }}
    </PartPanel>
  );
}

function FunctionKeys({ device, keys }: DeviceProps & { keys: Outline['functionKeys'] }): ReactNode {
  const press = ({ number, label, commands }: Outline['functionKeys'][number]): ReactNode =>
    commands.includes(REDACTED) ? (
      'Holds a password: use the console'
    ) : (
      <CommandButton
        device={device}
        text={commands}
        aria-label={`Press ${label || number}`}
        question={`Press ${visibleText(label) || number}?`}
      >
        Press
      </CommandButton>
    );
  return (
    <Panel title="Function keys" flush>
      <DataTable
        label="Function keys"
        rows={keys}
        empty={<EmptyState title="No function keys">Define one in the job, with FUNCTION.</EmptyState>}
        columns={[
          { header: 'Key', cell: ({ number, label }) => `${number} ${visibleText(label)}` },
          { header: 'Sends', cell: ({ commands }) => <Code>{visibleText(commands)}</Code> },
          { header: '', align: 'right', cell: press },
        ]}
      />
    </Panel>
  );
}

export default function PanelTab({ device }: DeviceProps): ReactNode {
  const redrawn =
    device.kind === 'physical' &&
    'A unit cannot report its display. This is drawn from its job and its last collected values.';
  return (
    <TwinFrame device={device}>
      {(twin) => (
        <>
          <Panel title="Display" description={redrawn}>
            <Display screens={twin.outline?.display ?? []} />
          </Panel>
          <Lamps device={device} twin={twin} />
          <FunctionKeys device={device} keys={twin.outline?.functionKeys ?? []} />
        </>
      )}
    </TwinFrame>
  );
}
