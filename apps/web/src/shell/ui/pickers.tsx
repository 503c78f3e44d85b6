import {
  Autocomplete,
  type AutocompleteProps,
  Select,
  type SelectProps,
  TagsInput,
  type TagsInputProps,
} from '@mantine/core';
import { useDebouncedValue } from '@mantine/hooks';
import { type ReactNode, useState } from 'react';
import { type Device, getDevice, listDevices, listSites, summariseFleet } from '#contracts/devices';
import { useApi } from '../api/queries.js';

const SHOWN_OPTIONS = 50;
export type PickerProps = Omit<SelectProps, 'data'>;

/** Searches on the server, since a fleet can be too large to list. Its value is the device's id. */
export function DevicePicker({ kind, ...props }: PickerProps & { kind?: Device['kind'] }): ReactNode {
  const [typed, setTyped] = useState('');
  const [settled] = useDebouncedValue(typed, 150);
  const deviceId = props.value ?? '';
  const chosen = useApi(getDevice, { params: { deviceId } }, { enabled: deviceId !== '' }).data;
  const search = settled === chosen?.name ? '' : settled;
  const found = useApi(
    listDevices,
    { query: { search, kind, limit: SHOWN_OPTIONS } },
    { keepPrevious: true },
  );
  const devices = found.data?.items ?? [];
  const missing = chosen && !devices.some(({ id }) => id === chosen.id) ? [chosen] : [];
  return (
    <Select
      label="Device"
      placeholder="Search by name"
      searchable
      nothingFoundMessage="No device matches"
      onSearchChange={setTyped}
      filter={({ options }) => options}
      data={[...devices, ...missing].map(({ id, name }) => ({ value: id, label: name }))}
      {...props}
    />
  );
}

function useTags(): string[] {
  return useApi(summariseFleet).data?.tags.map(({ tag }) => tag) ?? [];
}

/** One of the tags in use. */
export function TagPicker(props: PickerProps): ReactNode {
  const data = useTags();
  return (
    <Select label="Tag" searchable nothingFoundMessage="No device has such a tag" data={data} {...props} />
  );
}

/** Any number of tags, old or new. */
export function TagsField(props: TagsInputProps): ReactNode {
  return <TagsInput label="Tags" placeholder="Type a tag, then Enter" data={useTags()} {...props} />;
}

export function SitePicker(props: PickerProps): ReactNode {
  const data = useApi(listSites).data?.items.map(({ id, name }) => ({ value: id, label: name }));
  return (
    <Select
      label="Site"
      placeholder="No site"
      searchable
      clearable
      allowDeselect
      limit={SHOWN_OPTIONS}
      nothingFoundMessage="No site matches"
      data={data}
      {...props}
    />
  );
}

export function TimeZonePicker(props: AutocompleteProps): ReactNode {
  const data = [...new Set(['UTC', ...Intl.supportedValuesOf('timeZone')])];
  return <Autocomplete label="Time zone" limit={SHOWN_OPTIONS} data={data} {...props} />;
}
