import { Button, Menu } from '@mantine/core';
import { Download } from 'lucide-react';
import type { ReactNode, RefObject } from 'react';
import type { Device } from '#contracts/devices';
import { exportRecords } from '#contracts/records';
import type { Channel } from '#contracts/records-channels';
import { urlOf } from '../../shell/index.js';
import { isoRange, type Range } from './view.js';

interface ExportMenuProps {
  devices: Device[];
  channels: Channel[];
  range: Range;
  /** Holds the plot. */
  chart: RefObject<HTMLElement | null>;
}

export function ExportMenu({ devices, channels, range, chart }: ExportMenuProps): ReactNode {
  const addressFor = (deviceId: string): string => {
    const channelIds = channels.filter((channel) => channel.deviceId === deviceId).map(({ id }) => id);
    return urlOf(exportRecords, {
      params: { deviceId },
      query: { format: 'table', channelIds, ...isoRange(range) },
    });
  };
  const savePicture = (): void => {
    const href = chart.current?.querySelector('canvas')?.toDataURL();
    if (href) Object.assign(document.createElement('a'), { href, download: 'chart.png' }).click();
  };
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button variant="default" size="xs" leftSection={<Download size={13} />}>
          Export
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        {devices.map(({ id, name }) => (
          <Menu.Item key={id} component="a" href={addressFor(id)} download>
            CSV of {devices.length > 1 ? name : 'every reading in view'}
          </Menu.Item>
        ))}
        <Menu.Item onClick={savePicture}>Picture</Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}
