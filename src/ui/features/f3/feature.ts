import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/f3', view: () => import('./view.tsx'), standalone: true }],
  nav: [{ group: 'Tools', label: 'Filecoin F3', path: '/f3', order: 50 }],
} satisfies Feature;
