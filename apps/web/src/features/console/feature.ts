import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default {
  deviceTabs: [
    {
      slug: 'console',
      label: 'Console',
      group: 'Logger',
      order: 0,
      component: lazy(() => import('./console-tab.js')),
    },
  ],
} satisfies Feature;
