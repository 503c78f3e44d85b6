import { Box, Progress, Text } from '@mantine/core';
import type { ReactNode } from 'react';

const NEARLY_FULL = 0.8;

interface FillProps {
  label: string;
  used: number;
  capacity: number;
  /** False where being full does no harm, as for a store that overwrites. */
  limited: boolean;
  children: ReactNode;
}

export function Fill({ label, used, capacity, limited, children }: FillProps): ReactNode {
  const share = capacity > 0 ? used / capacity : 0;
  const alarming = limited && share > NEARLY_FULL;
  return (
    <Box miw={120} py={2}>
      <Text size="sm" c={alarming ? 'red' : undefined}>
        {children}
        {alarming && ', nearly full'}
      </Text>
      <Progress
        aria-label={label}
        value={Math.round(100 * share)}
        size="sm"
        color={alarming ? 'red' : 'gray'}
      />
    </Box>
  );
}
