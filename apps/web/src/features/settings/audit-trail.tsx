import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { listAuditEntries } from '#contracts/access';
import {
  DialogButton,
  EmptyState,
  Facts,
  type ItemOf,
  PagedTable,
  Panel,
  PlainText,
  StateBadge,
  TextLink,
  Time,
  useApi,
  usePaging,
} from '../../shell/index.js';

type Entry = ItemOf<typeof listAuditEntries>;

/** Every change adds an entry, whatever its topic. */
const REFRESH_MS = 15_000;

function Details({ entry }: { entry: Entry }): ReactNode {
  const { at, actor, address, outcome, deviceId, detail } = entry;
  const device = deviceId && <TextLink to={`/devices/${deviceId}`}>Open it</TextLink>;
  return (
    <Facts
      facts={{
        When: <Time at={at} />,
        Who: actor,
        From: address,
        Outcome: outcome,
        Device: device,
        Request: <PlainText label="Request" text={JSON.stringify(detail, null, 2)} />,
      }}
    />
  );
}

/** The command or the name that a request carried. */
function subjectOf({ detail }: Entry): string {
  const { text, name, email } = (detail ?? {}) as Partial<Record<string, unknown>>;
  const subject = text ?? name ?? email;
  return typeof subject === 'string' ? subject.slice(0, 80) : '';
}

interface AuditTrailProps {
  title?: string;
  about?: { deviceId: string } | { siteId: string };
}

export default function AuditTrail({ title = 'Audit trail', about }: AuditTrailProps): ReactNode {
  const paging = usePaging(about ? 10 : 50);
  const query = useApi(
    listAuditEntries,
    { query: { ...about, ...paging.query } },
    { keepPrevious: true, alsoOn: ['devices'], refetchInterval: REFRESH_MS },
  );
  return (
    <Panel title={title} flush>
      <PagedTable
        label={title}
        query={query}
        paging={paging}
        empty={
          <EmptyState title="Nothing yet">Every change and every command will be listed here.</EmptyState>
        }
        columns={[
          { header: 'When', width: 200, visibleFrom: 'sm', cell: ({ at }) => <Time at={at} /> },
          { header: 'Who', visibleFrom: 'sm', cell: ({ actor }) => actor },
          {
            header: 'What',
            cell: (entry) => (
              <Group gap="0 8px">
                {entry.action}
                <Text span size="sm" c="dimmed" truncate maw="min(280px, 55vw)">
                  {subjectOf(entry)}
                </Text>
                {entry.outcome === 'failed' && <StateBadge tone="warning">Failed</StateBadge>}
                {entry.outcome === 'started' && <StateBadge tone="busy">Not finished</StateBadge>}
                <Text size="xs" c="dimmed" w="100%" hiddenFrom="sm">
                  <Time at={entry.at} />
                </Text>
              </Group>
            ),
          },
          {
            header: '',
            align: 'right',
            cell: (entry) => (
              <DialogButton
                label="Details"
                title={entry.action}
                variant="subtle"
                size="compact-sm"
                dialogSize="lg"
              >
                {() => <Details entry={entry} />}
              </DialogButton>
            ),
          },
        ]}
      />
    </Panel>
  );
}
