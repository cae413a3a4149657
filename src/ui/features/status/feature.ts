import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/fork', view: () => import('./fork.tsx') }],
  slots: { banner: { view: () => import('./banners.tsx') } },
} satisfies Feature;
