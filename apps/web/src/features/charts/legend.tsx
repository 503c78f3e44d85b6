import { Box, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Mark } from '#contracts/records-channels';
import { counted, DataTable, formatDuration, formatTime, Time, Value } from '../../shell/index.js';
import { extremesOf, indexAt, type Line } from './lines.js';
import { MARK_KINDS } from './plot-options.js';
import { Swatch } from './swatch.js';

/** A mean has digits that no sensor gave. */
const MEAN_DIGITS = 6;

interface LegendProps {
  lines: Line[];
  zone: string;
  /** The time under the pointer. */
  pointed: number | null;
  actionsFor?: (line: Line) => ReactNode;
}

function figure(value: number | null | undefined, { units }: Line): ReactNode {
  return typeof value === 'number' ? <Value value={value} units={units} /> : '–';
}

export function Legend({ lines, zone, pointed, actionsFor }: LegendProps): ReactNode {
  const valueOf = (line: Line): ReactNode => {
    const mean = line.series.mean[indexAt(line, pointed)];
    return figure(mean && line.series.bucketMs > 0 ? Number(mean.toPrecision(MEAN_DIGITS)) : mean, line);
  };
  const timeOf = (line: Line): ReactNode => {
    const { times, bucketMs } = line.series;
    const time = times[indexAt(line, pointed)];
    if (time === undefined) return 'No readings here';
    const start = formatTime(time, zone, time % 1000 === 0 ? 's' : 'ms');
    return bucketMs > 0
      ? `${start}, mean of ${bucketMs < 2000 ? `${bucketMs} ms` : formatDuration(bucketMs)}`
      : start;
  };
  return (
    <DataTable
      label="Channels in the chart"
      rows={lines}
      empty={null}
      columns={[
        {
          header: 'Channel',
          cell: (line) => (
            <>
              <Swatch index={lines.indexOf(line)} />
              {line.label}
            </>
          ),
        },
        { header: pointed === null ? 'Last' : 'Value', align: 'right', width: '14%', cell: valueOf },
        {
          header: 'At',
          width: '34%',
          visibleFrom: 'md',
          cell: (line) => (
            <Text size="xs" c="dimmed">
              {timeOf(line)}
            </Text>
          ),
        },
        { header: 'Lowest', align: 'right', cell: (line) => figure(extremesOf(line).least, line) },
        { header: 'Highest', align: 'right', cell: (line) => figure(extremesOf(line).most, line) },
        ...(actionsFor ? [{ header: '', align: 'right' as const, cell: actionsFor }] : []),
      ]}
    />
  );
}

export function MarkList({ marks, zone }: { marks: Mark[]; zone: string }): ReactNode {
  if (marks.length === 0) return null;
  return (
    <Box component="details" fz="sm" px="sm">
      <summary>{counted(marks.length, 'mark')} in view: ! alarm, J job changed, C clock jumped</summary>
      <DataTable
        label="Marks"
        rows={marks}
        empty={null}
        columns={[
          { header: 'When', width: 210, cell: ({ time }) => <Time at={time} zone={zone} /> },
          { header: 'Mark', cell: ({ kind }) => MARK_KINDS[kind].label },
          { header: 'Detail', cell: ({ text }) => text },
        ]}
      />
    </Box>
  );
}
