import { Group, Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { acknowledgeByLink, type Alarm, inspectAlarmLink } from '#contracts/alarms';
import {
  ActionButton,
  call,
  counted,
  Facts,
  Loaded,
  TextLink,
  Time,
  useApi,
  useFragment,
} from '../../shell/index.js';
import { AccountCard } from '../account/card.js';
import { placeOf } from './alarm-cell.js';
import { AlarmStateBadge, SeverityBadge } from './badges.js';

function Summary({ alarm }: { alarm: Alarm }): ReactNode {
  const happened = <Time at={alarm.occurredAt} zone={alarm.timeZone} />;
  return (
    <Stack gap={6} style={{ overflowWrap: 'anywhere' }}>
      <Text fw={600}>
        {placeOf(alarm)}: {alarm.title}
      </Text>
      <Group gap={4}>
        <SeverityBadge {...alarm} />
        <AlarmStateBadge {...alarm} />
      </Group>
      <Facts
        facts={{
          Value: alarm.value,
          Limit: alarm.limitText,
          Happened: happened,
          'Answered by': alarm.acknowledgedBy,
        }}
      />
    </Stack>
  );
}

/** Opening it only reads: mail scanners open links, but press no buttons. */
export default function AcknowledgePage(): ReactNode {
  const body = { token: useFragment() };
  const query = useApi(inspectAlarmLink, { body }, { refetchInterval: 15_000 });
  return (
    <AccountCard title="Acknowledge" description={query.data && `For ${query.data.recipientName}`}>
      <Stack>
        <Loaded query={query}>
          {({ items, waiting, total }) => (
            <>
              {waiting > 0 ? (
                <ActionButton
                  variant="filled"
                  size="lg"
                  run={() => call(acknowledgeByLink, { body }).then(() => query.refetch())}
                >
                  Acknowledge {total > 1 && counted(waiting, 'alarm')}
                </ActionButton>
              ) : (
                <Text role="status">Nothing here is waiting for an answer. Escalation has stopped.</Text>
              )}
              {items.map((alarm) => (
                <Summary key={alarm.id} alarm={alarm} />
              ))}
              {total > items.length && <Text>and {total - items.length} more</Text>}
            </>
          )}
        </Loaded>
        <TextLink to="/alarms">Open the alarm list</TextLink>
      </Stack>
    </AccountCard>
  );
}
