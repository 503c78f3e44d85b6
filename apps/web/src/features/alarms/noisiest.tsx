import type { ReactNode } from 'react';
import { listNoisiestAlarms } from '#contracts/alarms';
import { Age, EmptyState, PagedTable, Panel, useApi } from '../../shell/index.js';
import { AlarmCell } from './alarm-cell.js';

export function Noisiest(): ReactNode {
  return (
    <Panel
      title="Noisiest alarms of the week"
      description="A deadband or a delay quietens a rule that chatters."
      flush
    >
      <PagedTable
        label="Noisiest alarms"
        query={useApi(listNoisiestAlarms)}
        empty={
          <EmptyState title="A quiet week">
            Nothing was raised in the last seven days, so there is nothing to tune.
          </EmptyState>
        }
        columns={[
          { header: 'Times', align: 'right', width: 70, cell: ({ times }) => times },
          { header: 'Alarm', cell: ({ latest }) => <AlarmCell alarm={latest} /> },
          { header: 'Last raised', cell: ({ latest }) => <Age at={latest.raisedAt} /> },
        ]}
      />
    </Panel>
  );
}
