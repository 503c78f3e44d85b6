import { Bell } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

const AlarmsPage = lazy(() => import('./alarms-page.js'));

export default {
  pages: [
    { path: '/alarms', component: AlarmsPage },
    { path: '/alarms/view/$section', component: AlarmsPage },
    { path: '/alarms/$alarmId', component: lazy(() => import('./alarm-page.js')) },
  ],
  publicPages: [{ path: '/ack', component: lazy(() => import('./acknowledge-page.js')) }],
  navigation: [{ label: 'Alarms', to: '/alarms', icon: Bell, order: 15 }],
  banners: [{ order: 10, component: lazy(() => import('./banner.js')) }],
  deviceTabs: [
    {
      slug: 'alarms',
      label: 'Alarms',
      group: 'Watch',
      order: 30,
      component: lazy(() => import('./device-tab.js')),
    },
  ],
  settings: [
    {
      slug: 'on-call',
      label: 'Phone and quiet hours',
      order: 15,
      component: lazy(() => import('./contact.js')),
    },
  ],
} satisfies Feature;
