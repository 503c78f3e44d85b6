import { lazy } from 'react';
import type { Device } from '#contracts/devices';
import type { Feature } from '../../shell/index.js';

const when = (device: Device): boolean => device.kind === 'physical';

export default {
  deviceTabs: [
    {
      slug: 'unit',
      label: 'Job and stores',
      group: 'Logger',
      order: 40,
      when,
      component: lazy(() => import('./twin-tab.js')),
    },
    {
      slug: 'drives',
      label: 'Files',
      group: 'Logger',
      order: 50,
      when,
      component: lazy(() => import('./drives-tab.js')),
    },
    {
      slug: 'link',
      label: 'Link',
      group: 'Set up',
      order: 10,
      when,
      component: lazy(() => import('./link-tab.js')),
    },
  ],
  deviceCards: [{ order: 30, when, component: lazy(() => import('./twin-card.js')) }],
  wizardSteps: [
    { label: 'Connect to the unit', order: 10, when, component: lazy(() => import('./wizard-step.js')) },
  ],
  settings: [
    {
      slug: 'modem-lines',
      label: 'Modem lines',
      order: 60,
      access: 'host-admin',
      component: lazy(() => import('./modem-lines.js')),
    },
  ],
} satisfies Feature;
