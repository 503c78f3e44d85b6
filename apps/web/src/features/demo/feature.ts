import { lazy } from 'react';
import type { Feature } from '../../shell/index.js';

export default { banners: [{ order: 20, component: lazy(() => import('./banner.js')) }] } satisfies Feature;
