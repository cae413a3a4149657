import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/metrics', view: () => import('./metrics-view.tsx') }],
  nav: [{ group: 'Node', label: 'Metrics', path: '/metrics', order: 50 }],
} satisfies Feature;
