import { lazy } from 'react';
import type { Device } from '#contracts/devices';
import type { Feature } from '../../shell/index.js';

const when = (device: Device): boolean => device.kind === 'virtual';

export default {
  deviceTabs: [
    {
      slug: 'inputs',
      label: 'Inputs',
      group: 'Set up',
      order: 10,
      when,
      component: lazy(() => import('./inputs-tab.js')),
    },
    {
      slug: 'ports',
      label: 'Ports',
      group: 'Set up',
      order: 20,
      when,
      component: lazy(() => import('./ports-tab.js')),
    },
  ],
} satisfies Feature;
