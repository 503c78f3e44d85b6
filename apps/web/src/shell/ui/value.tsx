import { Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { StateBadge } from './state-badge.js';

const FAULTS: Partial<Record<string, string>> = {
  'over-range': 'Over range',
  'under-range': 'Under range',
  error: 'Error',
};

/** A logger's numbers hold 7 or 8 digits: more are an artefact of binary arithmetic. Counts stay whole. */
export function formatNumber(value: number, decimals?: number | null): string {
  if (typeof decimals === 'number') return value.toFixed(decimals);
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(8)));
}

interface ValueProps {
  value: number | string | null | undefined;
  units?: string;
  quality?: string;
  decimals?: number | null;
}

/** A reading that is not good shows as its quality, never as a number. */
export function Value({ value, units, quality = 'ok', decimals }: ValueProps): ReactNode {
  const fault = FAULTS[quality];
  if (fault) return <StateBadge tone="warning">{fault}</StateBadge>;
  if (value === null || value === undefined || quality !== 'ok') {
    return <StateBadge tone="waiting">Not yet set</StateBadge>;
  }
  return (
    <span className="figure">
      {typeof value === 'number' ? formatNumber(value, decimals) : value}
      {units && (
        <Text span c="dimmed" fw={400} fz="max(0.75rem, 0.6em)">
          {'\u00a0'}
          {units}
        </Text>
      )}
    </span>
  );
}
