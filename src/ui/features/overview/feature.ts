import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/overview', view: () => import('./overview.tsx') }],
  nav: [{ group: 'Subnet', label: 'Overview', path: '/overview', order: 20 }],
} satisfies Feature;
