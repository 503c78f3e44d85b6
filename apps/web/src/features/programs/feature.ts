import { FileCode, Send } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default {
  pages: [
    { path: '/jobs', component: lazy(() => import('./jobs-page.js')) },
    { path: '/jobs/new', access: 'operator', component: lazy(() => import('./new-job-page.js')) },
    { path: '/jobs/$jobId', component: lazy(() => import('./job-page.js')) },
    { path: '/rollouts', component: lazy(() => import('./rollouts-page.js')) },
    { path: '/rollouts/$rolloutId', component: lazy(() => import('./rollout-page.js')) },
  ],
  navigation: [
    { label: 'Jobs', to: '/jobs', icon: FileCode, order: 50 },
    { label: 'Rollouts', to: '/rollouts', icon: Send, order: 60 },
  ],
} satisfies Feature;
