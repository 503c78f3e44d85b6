import { LayoutDashboard } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default {
  pages: [
    { path: '/boards', component: lazy(() => import('./boards-page.js')) },
    { path: '/boards/$boardId', component: lazy(() => import('./board-page.js')) },
  ],
  publicPages: [{ path: '/shared', component: lazy(() => import('./shared-page.js')) }],
  navigation: [{ label: 'Boards', to: '/boards', icon: LayoutDashboard, order: 40 }],
} satisfies Feature;
