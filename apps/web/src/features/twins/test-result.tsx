import { Alert } from '@mantine/core';
import { CircleCheck, TriangleAlert } from 'lucide-react';
import type { ReactNode } from 'react';
import type { testLink } from '#contracts/twins';
import type { Reply } from '../../shell/index.js';

export type TestOutcome = Reply<typeof testLink>;

const LAYERS: Partial<Record<string, string>> = {
  tcp: 'The network connection failed',
  serial: 'The serial port failed',
  modem: 'The modem call failed',
  ppp: 'PPP failed',
  logger: 'The link is up, but not the conversation',
  stream: 'The link was lost',
};

export function TestResult({ outcome }: { outcome?: TestOutcome }): ReactNode {
  const { found, failure } = outcome ?? {};
  if (found) {
    return (
      <Alert color="gray" icon={<CircleCheck size={18} />} title={`Connected by ${found.via}`} mt="sm">
        {found.model}, serial number {found.serialNumber}, firmware {found.version},{' '}
        {found.job ? `running job ${found.job}` : 'with no job'}.
      </Alert>
    );
  }
  return (
    failure && (
      <Alert
        color="orange"
        icon={<TriangleAlert size={18} />}
        title={LAYERS[failure.layer] ?? 'The unit was not reached'}
        mt="sm"
      >
        {failure.message}. {failure.advice}
      </Alert>
    )
  );
}
