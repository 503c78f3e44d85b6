import { lazy } from 'react';
import type { Device } from '#contracts/devices';
import type { Feature } from '../../shell/index.js';

const when = (device: Device): boolean => device.kind === 'physical';

export default {
  deviceTabs: [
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
