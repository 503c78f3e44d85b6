import { Alert, Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { removeDemoFleet, summariseFleet } from '#contracts/devices';
import { ActionButton, call, useApi } from '../../shell/index.js';

export default function DemoBanner(): ReactNode {
  if (!useApi(summariseFleet).data?.demoDevices) return null;
  return (
    <Alert role="note" color="gray" py={6}>
      <Group justify="space-between" gap="xs">
        <Text size="sm">The devices tagged “demo” are simulated, on made-up signals.</Text>
        <ActionButton
          size="compact-sm"
          variant="default"
          access={removeDemoFleet.access}
          run={() => call(removeDemoFleet)}
          done="The demo fleet is removed"
        >
          Remove the demo fleet
        </ActionButton>
      </Group>
    </Alert>
  );
}
