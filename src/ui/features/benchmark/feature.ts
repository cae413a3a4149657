import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/benchmark', view: () => import('./benchmark-view.tsx'), standalone: true }],
  nav: [{ group: 'Node', label: 'Benchmark', path: '/benchmark', order: 60 }],
} satisfies Feature;
