import { Stack } from '@mantine/core';
import type { ReactNode } from 'react';
import { getJob, removeJob } from '#contracts/programs';
import { ActionButton, call, Loaded, PageHeader, useApi, useGo, useParam } from '../../shell/index.js';
import { DeviceValues } from './device-values.js';
import { JobEditor } from './job-editor.js';
import { RollOutButton } from './rollout-form.js';
import { Versions } from './versions.js';

export default function JobPage(): ReactNode {
  const go = useGo();
  const params = { libraryJobId: useParam('jobId') };
  return (
    <Loaded query={useApi(getJob, { params, query: {} })}>
      {(job) => (
        <>
          <PageHeader
            title={job.name}
            description={`Version ${job.version}, by ${job.author}`}
            parent={{ label: 'Jobs', to: '/jobs' }}
            actions={
              <>
                <RollOutButton libraryJobId={job.id} version={job.version} />
                <ActionButton
                  access={removeJob.access}
                  confirm={{
                    title: `Remove ${job.name}?`,
                    message: 'Its versions and rollouts go for good. Devices keep running it.',
                    confirmLabel: 'Remove',
                    danger: true,
                  }}
                  run={() => call(removeJob, { params }).then(() => go('/jobs'))}
                >
                  Remove
                </ActionButton>
              </>
            }
          />
          <Stack>
            <JobEditor key={job.id} job={job} />
            {job.parameters.length > 0 && <DeviceValues job={job} />}
            <Versions libraryJobId={job.id} />
          </Stack>
        </>
      )}
    </Loaded>
  );
}
