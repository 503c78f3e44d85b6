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
  ],
} satisfies Feature;
