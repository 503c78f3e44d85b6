import { Group, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { browserZone, Value } from '../../../shell/index.js';
import { axisFor, type Line } from '../../charts/lines.js';
import { Plot } from '../../charts/plot.js';
import { Swatch } from '../../charts/swatch.js';
import type { TileProps } from './readout.js';

export function Trend({ reading: { channels, trend } }: TileProps<'trend'>): ReactNode {
  if (!trend) return <Value value={null} />;
  const zone = channels[0]?.timeZone ?? browserZone;
  const severalDevices = new Set(channels.map(({ deviceName }) => deviceName)).size > 1;
  const lines = channels.flatMap(({ label, units, deviceName }, index): Line[] => {
    const series = trend.series[index];
    return series
      ? [
          {
            label: severalDevices ? `${deviceName}: ${label}` : label,
            units,
            axis: axisFor(units, channels),
            series,
          },
        ]
      : [];
  });
  return (
    <>
      <Plot lines={lines} range={trend} zone={zone} height={170} />
      <Group gap="0 16px" fz="sm">
        {channels.map(({ latest, units }, index) => (
          <span key={index}>
            <Swatch index={index} />
            {lines[index]?.label}{' '}
            <b>
              <Value value={latest?.value} quality={latest?.quality} units={units} />
            </b>
          </span>
        ))}
        <Text span size="xs" c="dimmed" ml="auto">
          Times in {zone}
        </Text>
      </Group>
    </>
  );
}
