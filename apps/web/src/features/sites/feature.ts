import { MapPin } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default {
  pages: [
    { path: '/sites', component: lazy(() => import('./sites-page.js')) },
    { path: '/sites/$siteId', component: lazy(() => import('./site-page.js')) },
  ],
  navigation: [{ label: 'Sites', to: '/sites', icon: MapPin, order: 20 }],
} satisfies Feature;
