import type { Feature } from '../../feature.ts';

export default {
  routes: [
    { path: '/checkpoints', view: () => import('./checkpoints.tsx') },
    { path: '/checkpoint/:height', view: () => import('./checkpoint.tsx') },
  ],
  nav: [{ group: 'Subnet', label: 'Checkpoints', path: '/checkpoints', order: 30, also: ['/checkpoint'] }],
} satisfies Feature;
