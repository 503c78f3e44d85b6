import { Select } from '@mantine/core';
import type { ReactNode } from 'react';
import { listChannels } from '#contracts/records-channels';
import { useApi } from '../api/queries.js';
import type { PickerProps } from './pickers.js';

/** Its value is the channel's id. */
export function ChannelPicker({ deviceId, ...props }: PickerProps & { deviceId: string | null }): ReactNode {
  const query = useApi(
    listChannels,
    { params: { deviceId: deviceId ?? '' } },
    { enabled: Boolean(deviceId) },
  );
  const data = query.data?.items.map(({ id, label, units }) => ({
    value: id,
    label: units ? `${label} (${units})` : label,
  }));
  return (
    <Select
      label="Channel"
      placeholder={deviceId ? 'Choose a channel' : 'Choose a device first'}
      disabled={!deviceId}
      searchable
      nothingFoundMessage={data?.length === 0 ? 'This device has logged nothing yet' : 'No channel matches'}
      data={data}
      {...props}
    />
  );
}
