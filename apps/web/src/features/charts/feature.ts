import { ChartLine } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default {
  pages: [{ path: '/charts', component: lazy(() => import('./charts-page.js')) }],
  navigation: [{ label: 'Charts', to: '/charts', icon: ChartLine, order: 30 }],
} satisfies Feature;
