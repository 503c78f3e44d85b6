import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default {
  publicPages: [
    { path: '/join', component: lazy(() => import('./join.js')) },
    { path: '/reset-password', component: lazy(() => import('./reset-password.js')) },
  ],
  settings: [
    { slug: 'account', label: 'Your account', order: 10, component: lazy(() => import('./own-account.js')) },
  ],
} satisfies Feature;
