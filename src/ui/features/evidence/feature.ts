import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/evidence', view: () => import('./evidence.tsx'), standalone: true }],
  nav: [{ group: 'Tools', label: 'Evidence', path: '/evidence', order: 10 }],
} satisfies Feature;
