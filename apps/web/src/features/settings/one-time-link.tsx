import { Stack, Text } from '@mantine/core';
import type { ReactNode } from 'react';
import { Copyable, Time } from '../../shell/index.js';

export interface Issued {
  link: string;
  expiresAt: string;
}

export function OneTimeLink({ link, expiresAt }: Issued): ReactNode {
  return (
    <Stack gap="xs">
      <Text>
        Pass this link on. It works once, until <Time at={expiresAt} />, and is not shown again.
      </Text>
      <Copyable label="One-time link" text={link} />
    </Stack>
  );
}
