import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { getLink } from '#contracts/twins';
import { getTwin, refreshTwin } from '#contracts/twins-parts';
import { ActionButton, Age, call, type DeviceProps, Facts, Panel, useApi, Value } from '../../shell/index.js';
import { LinkState } from './link-tab.js';

function aged<Part>(
  part: { value: Part; at: string } | undefined,
  show: (value: Part) => ReactNode,
): ReactNode {
  return (
    part && (
      <>
        {show(part.value)}{' '}
        <Text span size="xs" c="dimmed">
          <Age at={part.at} />
        </Text>
      </>
    )
  );
}

export default function TwinCard({ device }: DeviceProps): ReactNode {
  const params = { deviceId: device.id };
  const link = useApi(getLink, { params }).data;
  const twin = useApi(getTwin, { params }).data;
  if (!link?.settings || !twin) return null;
  const refresh = (
    <ActionButton access={refreshTwin.access} run={() => call(refreshTwin, { params })}>
      Read it afresh
    </ActionButton>
  );
  return (
    <Panel title="The unit" description={<LinkState link={link} />} actions={refresh}>
      <Facts
        facts={{
          Unit: aged(
            twin.identity,
            ({ model, serialNumber, version }) =>
              `${model}, serial number ${serialNumber}, firmware ${version}`,
          ),
          Job: aged(twin.job, ({ name }) => name ?? 'None'),
          Clock: aged(twin.clock, ({ offsetMs }) =>
            Math.abs(offsetMs) < 1000
              ? 'Right'
              : `${(Math.abs(offsetMs) / 1000).toFixed(0)} s ${offsetMs > 0 ? 'fast' : 'slow'}`,
          ),
          Battery: aged(twin.power, ({ batteryVolts }) => <Value value={batteryVolts} units="V" />),
          Supply: aged(twin.power, ({ supplyVolts }) => <Value value={supplyVolts} units="V" />),
        }}
      />
    </Panel>
  );
}
