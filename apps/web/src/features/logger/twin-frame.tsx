import type { ReactNode } from 'react';
import { getTwin, refreshTwin } from '#contracts/twins-parts';
import {
  ActionButton,
  Age,
  call,
  type DeviceProps,
  EmptyState,
  Loaded,
  Panel,
  type Reply,
  useApi,
} from '../../shell/index.js';

export type ShownTwin = Reply<typeof getTwin>;

/** Scans raise no `changed` event. Reading a twin never calls the unit. */
const REFRESH_MS = { virtual: 2000, physical: 10_000 };

export function TwinFrame({
  device,
  children,
}: DeviceProps & { children: (twin: ShownTwin) => ReactNode }): ReactNode {
  const params = { deviceId: device.id };
  const query = useApi(getTwin, { params }, { refetchInterval: REFRESH_MS[device.kind] });
  const unread = (
    <Panel>
      <EmptyState title="The unit has not been read">
        Give the device a link, and its job, stores, display and logs appear here.
      </EmptyState>
    </Panel>
  );
  return (
    <Loaded query={query}>
      {(twin) =>
        twin.job ? (
          <>
            {device.kind === 'physical' && (
              <ActionButton access={refreshTwin.access} run={() => call(refreshTwin, { params })} ml="auto">
                Read it afresh
              </ActionButton>
            )}
            {children(twin)}
          </>
        ) : (
          unread
        )
      }
    </Loaded>
  );
}

interface PartProps<Part> {
  title: string;
  part: { value: Part; at: string } | undefined;
  flush?: boolean;
  actions?: ReactNode;
  children: (value: Part) => ReactNode;
}

export function PartPanel<Part>({ part, children, ...panel }: PartProps<Part>): ReactNode {
  return (
    part && (
      <Panel
        {...panel}
        description={
          <>
            Read <Age at={part.at} />
          </>
        }
      >
        {children(part.value)}
      </Panel>
    )
  );
}
