import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/messages', view: () => import('./messages.tsx') }],
  nav: [{ group: 'Subnet', label: 'Messages', path: '/messages', order: 40 }],
} satisfies Feature;
