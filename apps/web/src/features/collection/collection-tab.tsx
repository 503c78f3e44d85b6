import type { ReactNode } from 'react';
import { getCollection } from '#contracts/collection';
import {
  type DeviceProps,
  DialogButton,
  EmptyState,
  formatTime,
  Loaded,
  Panel,
  useApi,
} from '../../shell/index.js';
import { DropPanel } from './drop-panel.js';
import { GapsPanel } from './gaps-panel.js';
import { RunsTable } from './runs-table.js';
import { ScheduleForm } from './schedule-form.js';
import { SchedulesTable } from './schedules-table.js';
import { SourcesPanel } from './sources-panel.js';

export default function CollectionTab({ device }: DeviceProps): ReactNode {
  const query = useApi(getCollection, { params: { deviceId: device.id } });
  return (
    <Loaded query={query}>
      {({ sources, schedules, nextRunAt, failures }) => (
        <>
          <SourcesPanel deviceId={device.id} sources={sources} />
          <Panel
            title="Schedules"
            description={
              nextRunAt &&
              `${failures > 0 ? 'Next try' : 'Next run'}: ${formatTime(nextRunAt, device.timeZone)}`
            }
            flush
            actions={
              <DialogButton access="operator" variant="default" label="Add a schedule" title="Add a schedule">
                {(close) => <ScheduleForm deviceId={device.id} close={close} />}
              </DialogButton>
            }
          >
            <SchedulesTable
              schedules={schedules}
              empty={
                <EmptyState title="No schedule">Add one, or give the device a tag that has one.</EmptyState>
              }
            />
          </Panel>
          <Panel title="Runs" flush>
            <RunsTable deviceId={device.id} />
          </Panel>
          <GapsPanel device={device} canAsk={sources.length > 0} />
          <DropPanel device={device} />
        </>
      )}
    </Loaded>
  );
}
