import type { ReactNode } from 'react';
import type { Site } from '#contracts/devices';
import { StateBadge } from '../../shell/index.js';

export function SiteState({ site: { attentionCount } }: { site: Site }): ReactNode {
  if (attentionCount === 0) return null;
  return (
    <StateBadge tone="warning">
      {attentionCount} {attentionCount === 1 ? 'needs' : 'need'} attention
    </StateBadge>
  );
}

export function positionOf({ latitude, longitude }: Site): string {
  if (latitude === null || longitude === null) return 'No position';
  const northing = `${Math.abs(latitude).toFixed(4)}° ${latitude < 0 ? 'S' : 'N'}`;
  return `${northing}, ${Math.abs(longitude).toFixed(4)}° ${longitude < 0 ? 'W' : 'E'}`;
}
