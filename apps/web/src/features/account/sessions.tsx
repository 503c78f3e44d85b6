import type { ReactNode } from 'react';
import { endOtherSessions, listSessions } from '#contracts/access-account';
import { ActionButton, Age, call, PagedTable, Panel, useApi } from '../../shell/index.js';

export function Sessions(): ReactNode {
  return (
    <Panel
      title="Where you are signed in"
      flush
      actions={<ActionButton run={() => call(endOtherSessions)}>Sign out everywhere else</ActionButton>}
    >
      <PagedTable
        label="Where you are signed in"
        query={useApi(listSessions)}
        empty={null}
        columns={[
          {
            header: 'Signed in from',
            cell: ({ address, current }) => (current ? `${address} (this browser)` : address),
          },
          { header: 'Last used', cell: ({ lastUsedAt }) => <Age at={lastUsedAt} /> },
        ]}
      />
    </Panel>
  );
}
