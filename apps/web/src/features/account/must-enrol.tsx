import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { ActionButton, signOutAndLeave } from '../../shell/index.js';
import { AccountCard } from './card.js';
import { Enrolment } from './second-factor.js';

export default function MustEnrol(): ReactNode {
  return (
    <AccountCard
      title="Turn on a second factor"
      description="Your organisation requires one of every member."
    >
      <Stack>
        <Enrolment />
        <ActionButton variant="subtle" run={signOutAndLeave}>
          Sign out
        </ActionButton>
      </Stack>
    </AccountCard>
  );
}
