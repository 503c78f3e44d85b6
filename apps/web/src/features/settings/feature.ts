import { Settings } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

const SettingsPage = lazy(() => import('./settings-page.js'));

export default {
  pages: [
    { path: '/settings', component: SettingsPage },
    { path: '/settings/$section', component: SettingsPage },
  ],
  navigation: [{ label: 'Settings', to: '/settings', icon: Settings, order: 90 }],
} satisfies Feature;
