import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/snapshots', view: () => import('./view.tsx'), standalone: true }],
  nav: [{ group: 'Tools', label: 'Snapshots', path: '/snapshots', order: 60 }],
} satisfies Feature;
