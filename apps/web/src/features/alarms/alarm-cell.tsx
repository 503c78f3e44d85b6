import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Alarm } from '#contracts/alarms';
import { TextLink } from '../../shell/index.js';

export function placeOf({ siteName, deviceName }: Alarm): string {
  return [siteName, deviceName].filter(Boolean).join(', ') || 'Outstation';
}

export function AlarmCell({ alarm }: { alarm: Alarm }): ReactNode {
  return (
    <div style={{ overflowWrap: 'anywhere', minWidth: 130 }}>
      <TextLink to={`/alarms/${alarm.id}`}>{alarm.title}</TextLink>
      <Text size="xs" c="dimmed">
        {placeOf(alarm)}
        {alarm.value && ` · ${alarm.value}`}
      </Text>
    </div>
  );
}
