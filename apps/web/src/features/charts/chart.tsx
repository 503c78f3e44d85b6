import { Group, Stack, Text } from '@mantine/core';
import { useQueries } from '@tanstack/react-query';
import { type ReactNode, useRef, useState } from 'react';
import { getDevice } from '#contracts/devices';
import { apiQuery, browserZone, EmptyState, Loaded, Loading } from '../../shell/index.js';
import { ExportMenu } from './export-menu.js';
import { Legend, MarkList } from './legend.js';
import { axisFor, type Line } from './lines.js';
import { Plot } from './plot.js';
import { RangeControls } from './range-controls.js';
import { type ChartData, devicesOf, useChartData, useMarks } from './use-chart-data.js';
import { OPENING_VIEW, type Range, type View } from './view.js';

interface ChartProps {
  /** One or more, of any devices. */
  channelIds: string[];
  /** With `onView`, the caller holds the view. Alone, it is the view to open with. */
  view?: View;
  onView?: (view: View) => void;
  height?: number;
  /** The default follows the units. */
  rightAxisIds?: string[];
  actionsFor?: (line: Line) => ReactNode;
}

type DrawnProps = Omit<ChartProps, 'channelIds'> &
  ChartData & { range: Range; view: View; onView: (view: View) => void };

/** Keeps the pointer's position to itself, so that moving it redraws the legend and not the lines. */
function PointedPlot({
  actionsFor,
  ...plot
}: Parameters<typeof Plot>[0] & Pick<ChartProps, 'actionsFor'>): ReactNode {
  const [pointed, setPointed] = useState<number | null>(null);
  return (
    <div>
      <Plot {...plot} onPoint={setPointed} />
      <Legend lines={plot.lines} zone={plot.zone} pointed={pointed} actionsFor={actionsFor} />
    </div>
  );
}

function Drawn({
  channels,
  series,
  range,
  view,
  onView,
  height = 300,
  rightAxisIds,
  actionsFor,
}: DrawnProps): ReactNode {
  const element = useRef<HTMLDivElement>(null);
  const deviceIds = devicesOf(channels);
  const marks = useMarks(deviceIds, range);
  const devices = useQueries({
    queries: deviceIds.map((deviceId) => apiQuery(getDevice, { params: { deviceId } })),
    combine: (results) => results.flatMap(({ data }) => data ?? []),
  });
  if (devices.length === 0) return <Loading />;
  const [onlyZone, otherZone] = new Set(devices.map(({ timeZone }) => timeZone));
  const zone = (otherZone ? undefined : onlyZone) ?? browserZone;
  const lines = channels.flatMap(({ id, deviceId, label, units }): Line[] => {
    const own = series.find(({ channelId }) => channelId === id);
    const device = deviceIds.length > 1 && devices.find((each) => each.id === deviceId);
    const chosenAxis = rightAxisIds && (rightAxisIds.includes(id) ? 'right' : 'left');
    const axis = chosenAxis ?? axisFor(units, channels);
    return own ? [{ label: device ? `${device.name}: ${label}` : label, units, axis, series: own }] : [];
  });
  return (
    <Stack ref={element} gap="xs">
      <Group gap="xs">
        <RangeControls view={view} range={range} zone={zone} onView={onView} />
        <Text size="xs" c="dimmed" ml="auto">
          Times in {zone}
          <Text span inherit visibleFrom="sm">
            . Drag to zoom.
          </Text>
        </Text>
        <ExportMenu devices={devices} channels={channels} range={range} chart={element} />
      </Group>
      <PointedPlot
        lines={lines}
        range={range}
        zone={zone}
        height={height}
        marks={marks}
        onZoom={onView}
        actionsFor={actionsFor}
      />
      <MarkList marks={marks} zone={zone} />
    </Stack>
  );
}

/** A live chart with its controls and legend. It opens on the newest data, however old that is. */
export function Chart({ channelIds, ...props }: ChartProps): ReactNode {
  const [ownView, setOwnView] = useState(props.view ?? OPENING_VIEW);
  const view = (props.onView && props.view) ?? ownView;
  const none = (
    <EmptyState title="No readings yet">The chart starts by itself when the first record arrives.</EmptyState>
  );
  return (
    <Loaded query={useChartData(channelIds, view)}>
      {({ range, ...data }) =>
        range ? (
          <Drawn {...props} {...data} range={range} view={view} onView={props.onView ?? setOwnView} />
        ) : (
          none
        )
      }
    </Loaded>
  );
}
