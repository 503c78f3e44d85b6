import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

const DevicePage = lazy(() => import('./device-page.js'));

export default {
  pages: [
    { path: '/devices/$deviceId', component: DevicePage },
    { path: '/devices/$deviceId/$tab', component: DevicePage },
  ],
  deviceTabs: [
    { slug: '', label: 'Overview', group: 'Watch', order: 0, component: lazy(() => import('./overview.js')) },
    {
      slug: 'settings',
      label: 'Settings',
      group: 'Set up',
      order: 90,
      component: lazy(() => import('./device-settings.js')),
    },
  ],
  deviceCards: [{ order: 10, component: lazy(() => import('./live-values.js')) }],
} satisfies Feature;
