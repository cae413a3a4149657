import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/validators', view: () => import('./validators.tsx') }],
  nav: [{ group: 'Subnet', label: 'Validators', path: '/validators', order: 50 }],
} satisfies Feature;
