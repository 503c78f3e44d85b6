import { Button, CloseButton, Group, Stack } from '@mantine/core';
import { useViewportSize } from '@mantine/hooks';
import { ChartLine, Link } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { findChannels } from '#contracts/records-channels';
import {
  ChannelPicker,
  Copyable,
  DevicePicker,
  DialogButton,
  EmptyState,
  PageHeader,
  Panel,
  useApi,
  useSearchState,
} from '../../shell/index.js';
import { Chart } from './chart.js';
import { axisFor, type Line, MOST_LINES } from './lines.js';
import { channelsNamed } from './use-chart-data.js';
import { viewFromSearch, viewToSearch } from './view.js';

function toggled(ids: string[], id: string): string[] {
  return ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id];
}

/** All that is chosen here is in the address: `channels`, `right` (the axis), and `last` or `from` and `to`. */
export default function ChartsPage(): ReactNode {
  const [search, setSearch] = useSearchState();
  const [pickedDeviceId, setDeviceId] = useState<string | null>(null);
  const channelIds = search.channels?.split(',') ?? [];
  const known = useApi(
    findChannels,
    { query: { channelIds } },
    { enabled: channelIds.length > 0, keepPrevious: true },
  );
  const channels = channelsNamed(channelIds, known.data?.items);
  const deviceId = pickedDeviceId ?? channels[0]?.deviceId ?? null;
  const rightAxisIds =
    search.right?.split(',') ??
    channels.filter(({ units }) => axisFor(units, channels) === 'right').map(({ id }) => id);
  const height = Math.max(280, Math.min(560, useViewportSize().height - 420));

  const actionsFor = ({ label, axis, series: { channelId } }: Line): ReactNode => (
    <Group gap={4} justify="flex-end" wrap="nowrap">
      <Button
        variant="default"
        size="compact-xs"
        title="Move to the other axis"
        onClick={() => setSearch({ right: toggled(rightAxisIds, channelId).join() || 'none' })}
      >
        {axis === 'left' ? 'Left axis' : 'Right axis'}
      </Button>
      <CloseButton
        aria-label={`Remove ${label}`}
        onClick={() =>
          setSearch({
            channels: toggled(
              channels.map(({ id }) => id),
              channelId,
            ).join(),
          })
        }
      />
    </Group>
  );

  return (
    <>
      <PageHeader
        title="Charts"
        actions={
          channelIds.length > 0 && (
            <>
              <Button variant="default" onClick={() => setSearch({ channels: '', right: '' })}>
                Clear
              </Button>
              <DialogButton
                variant="default"
                leftSection={<Link size={15} />}
                label="Link"
                title="A link to this view"
                dialogSize="lg"
              >
                {() => <Copyable label="Link" text={location.href} />}
              </DialogButton>
            </>
          )
        }
      />
      <Panel>
        <Stack>
          <Group gap="xs">
            <DevicePicker flex="0 1 280px" value={deviceId} onChange={setDeviceId} />
            <ChannelPicker
              key={channelIds.length}
              flex="0 1 280px"
              label="Add a channel"
              deviceId={deviceId}
              value={null}
              disabled={!deviceId || channelIds.length >= MOST_LINES}
              onChange={(id) => id && setSearch({ channels: [...new Set([...channelIds, id])].join() })}
            />
          </Group>
          {channelIds.length === 0 ? (
            <EmptyState icon={ChartLine} title="Nothing is charted yet">
              Choose a device, then one of its channels. Add channels of other devices to compare them.
            </EmptyState>
          ) : (
            <Chart
              channelIds={channelIds}
              view={viewFromSearch(search)}
              onView={(view) => setSearch(viewToSearch(view))}
              height={height}
              rightAxisIds={rightAxisIds}
              actionsFor={actionsFor}
            />
          )}
        </Stack>
      </Panel>
    </>
  );
}
