import { NativeSelect, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { listMessages, messageState } from '#contracts/notifications';
import {
  Age,
  EmptyState,
  PagedTable,
  Panel,
  TextLink,
  useApi,
  usePaging,
  useSearchState,
} from '../../shell/index.js';
import { MailServerNotice } from './mail-server-notice.js';
import { MESSAGE_STATES, MessageButton, MessageStateBadge } from './message.js';

const STATES = [
  { value: '', label: 'Any state' },
  ...Object.entries(MESSAGE_STATES).map(([value, { label }]) => ({ value, label })),
];

export default function DeliveryLog(): ReactNode {
  const [search, change] = useSearchState();
  const state = messageState.safeParse(search.state).data;
  const paging = usePaging(50, state);
  return (
    <>
      <MailServerNotice />
      <Panel
        title="Delivery log"
        description="Every message of the last 90 days"
        flush
        actions={
          <NativeSelect
            aria-label="State"
            data={STATES}
            value={state ?? ''}
            onChange={({ target }) => change({ state: target.value })}
          />
        }
      >
        <PagedTable
          label="Messages"
          query={useApi(listMessages, { query: { state, ...paging.query } }, { keepPrevious: true })}
          paging={paging}
          empty={
            <EmptyState title="No messages">
              <TextLink to="/settings/notifications">Send a test</TextLink> to see one here.
            </EmptyState>
          }
          columns={[
            {
              header: 'Message',
              cell: ({ subject, recipient, channelName }) => (
                <div style={{ overflowWrap: 'anywhere' }}>
                  {subject}
                  <Text size="xs" c="dimmed">
                    {channelName} {recipient}
                  </Text>
                </div>
              ),
            },
            { header: 'State', cell: (message) => <MessageStateBadge state={message.state} /> },
            { header: 'Made', visibleFrom: 'sm', cell: ({ createdAt }) => <Age at={createdAt} /> },
            { header: '', align: 'right', cell: ({ id }) => <MessageButton id={id} /> },
          ]}
        />
      </Panel>
    </>
  );
}
