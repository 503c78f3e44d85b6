import './fleet.css';
import { Box, Group, Text, UnstyledButton } from '@mantine/core';
import { ArrowDown, ArrowUp } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Device } from '#contracts/devices';
import { Age, type Column, type DeviceProps, DeviceStateBadge, TextLink } from '../../shell/index.js';
import type { FilterProps } from './filter.js';

type Heading = Pick<Column<Device>, 'header' | 'sorted'>;

function sortable(label: string, key: string, sorting?: FilterProps): Heading {
  if (!sorting) return { header: label };
  const current: string = sorting.filter.sort ?? 'state';
  const sorted = ({ [key]: 'ascending', [`-${key}`]: 'descending' } as const)[current];
  const Arrow = sorted === 'ascending' ? ArrowDown : ArrowUp;
  const header = (
    <UnstyledButton
      fz="inherit"
      fw="inherit"
      onClick={() => sorting.change({ sort: current === key ? `-${key}` : key })}
    >
      {label} {sorted && <Arrow size={12} style={{ verticalAlign: -2 }} />}
    </UnstyledButton>
  );
  return { header, sorted };
}

function NameCell({ device }: DeviceProps): ReactNode {
  return (
    <Box style={{ overflowWrap: 'anywhere' }}>
      <TextLink to={`/devices/${device.id}`} fw={600}>
        {device.name}
      </TextLink>
      {device.conditions.map(({ source, message, since }) => (
        <Text key={source} size="xs" c="orange" lineClamp={2} maw={520}>
          {message} · <Age at={since} />
        </Text>
      ))}
      <Text size="xs" c="dimmed" hiddenFrom="sm">
        Last contact <Age at={device.lastContactAt} />
      </Text>
    </Box>
  );
}

/** Without `sorting` the list is one site's, which needs no site column. */
export function deviceColumns(sorting?: FilterProps): Column<Device>[] {
  const site: Column<Device> = {
    ...sortable('Site', 'site', sorting),
    visibleFrom: 'sm',
    cell: ({ siteId, siteName }) =>
      siteId && (
        <TextLink to={`/sites/${siteId}`} c="inherit">
          {siteName}
        </TextLink>
      ),
  };
  return [
    {
      ...sortable('State', 'state', sorting),
      width: 112,
      cell: ({ state }) => <DeviceStateBadge state={state} />,
    },
    { ...sortable('Device', 'name', sorting), cell: (device) => <NameCell device={device} /> },
    ...(sorting ? [site] : []),
    {
      header: 'Type',
      visibleFrom: 'md',
      cell: ({ kind, model, serialNumber }) => (
        <Text size="sm" c="dimmed" style={{ whiteSpace: 'nowrap' }}>
          {kind === 'virtual' ? `Virtual ${model}` : `${model} ${serialNumber ?? ''}`}
        </Text>
      ),
    },
    {
      header: 'Tags',
      visibleFrom: 'md',
      cell: ({ tags, demo }) => (
        <Group gap={4}>
          {[...new Set([...(demo ? ['demo'] : []), ...tags])].map((tag) => (
            <span key={tag} className="tag">
              {tag}
            </span>
          ))}
        </Group>
      ),
    },
    {
      ...sortable('Last contact', 'contact', sorting),
      align: 'right',
      width: 120,
      visibleFrom: 'sm',
      cell: ({ lastContactAt }) => <Age at={lastContactAt} />,
    },
  ];
}
