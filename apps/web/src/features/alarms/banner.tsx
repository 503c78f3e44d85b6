import { Alert } from '@mantine/core';
import { BellRing } from 'lucide-react';
import type { ReactNode } from 'react';
import { summariseAlarms } from '#contracts/alarms';
import { counted, TextLink, useApi } from '../../shell/index.js';
import { placeOf } from './alarm-cell.js';

export default function AlarmBanner(): ReactNode {
  const summary = useApi(summariseAlarms).data;
  if (!summary?.first) return null;
  const { first, unacknowledged, critical } = summary;
  return (
    <Alert
      role="status"
      color={critical > 0 ? 'red' : 'orange'}
      icon={<BellRing size={18} />}
      py={6}
      style={{ overflowWrap: 'anywhere' }}
    >
      <TextLink to="/alarms" c="inherit" fw={600} underline="always">
        {counted(unacknowledged, 'unacknowledged alarm')}
        {critical > 0 && `, ${critical} critical`}
      </TextLink>
      {' · '}
      <TextLink to={`/alarms/${first.id}`} c="inherit" underline="always">
        {placeOf(first)}: {first.title}
      </TextLink>
    </Alert>
  );
}
