import type { ReactNode } from 'react';
import { PageHeader } from '../../shell/index.js';
import { JobEditor } from './job-editor.js';

export default function NewJobPage(): ReactNode {
  return (
    <>
      <PageHeader title="New job" parent={{ label: 'Jobs', to: '/jobs' }} />
      <JobEditor />
    </>
  );
}
