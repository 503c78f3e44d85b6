import { describeCondition, type RuleFields } from '#contracts/alarms-rules';
import type { Channel } from '#fleet/records';

type Selector = Pick<RuleFields, 'channelName' | 'units' | 'occurrence'>;

export function selects({ channelName, units, occurrence }: Selector, channel: Channel): boolean {
  return (
    (channel.name === channelName || channel.displayName === channelName) &&
    (units === null || channel.units === units) &&
    (occurrence === null || channel.occurrence === occurrence)
  );
}

export function titleOf({
  name,
  channelName,
  condition,
  units,
}: Pick<RuleFields, 'name' | 'condition'> & Selector): string {
  return name || `${channelName} ${describeCondition(condition, units)}`;
}
