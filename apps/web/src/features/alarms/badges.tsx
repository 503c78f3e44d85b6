import type { ReactNode } from 'react';
import type { Alarm, AlarmState, Severity } from '#contracts/alarms';
import { StateBadge, type Tone } from '../../shell/index.js';

const SEVERITIES: Record<Severity, { label: string; tone: Tone }> = {
  info: { label: 'Info', tone: 'waiting' },
  warning: { label: 'Warning', tone: 'warning' },
  critical: { label: 'Critical', tone: 'danger' },
};

const STATES: Record<AlarmState, { label: string; tone: Tone }> = {
  unacknowledged: { label: 'Unacknowledged', tone: 'warning' },
  acknowledged: { label: 'Acknowledged', tone: 'busy' },
  returned: { label: 'Returned, unacknowledged', tone: 'waiting' },
  shelved: { label: 'Shelved', tone: 'off' },
  out_of_service: { label: 'Out of service', tone: 'off' },
  suppressed: { label: 'In maintenance', tone: 'off' },
  closed: { label: 'Closed', tone: 'ok' },
};

const optionsOf = (table: Record<string, { label: string }>): { value: string; label: string }[] =>
  Object.entries(table).map(([value, { label }]) => ({ value, label }));

export const SEVERITY_OPTIONS = optionsOf(SEVERITIES);
export const STATE_OPTIONS = optionsOf(STATES);

export const isWaiting = ({ state }: Alarm): boolean => state === 'unacknowledged' || state === 'returned';

/** Has its colour only while the problem lasts. */
export function SeverityBadge({ severity, active }: Pick<Alarm, 'severity' | 'active'>): ReactNode {
  return (
    <StateBadge tone={active ? SEVERITIES[severity].tone : 'ok'}>{SEVERITIES[severity].label}</StateBadge>
  );
}

export function AlarmStateBadge({ state }: Pick<Alarm, 'state'>): ReactNode {
  return <StateBadge tone={STATES[state].tone}>{STATES[state].label}</StateBadge>;
}
