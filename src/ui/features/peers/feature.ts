import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/peers', view: () => import('./peers.tsx') }],
  nav: [{ group: 'Node', label: 'Peers', path: '/peers', order: 20 }],
  slots: { finality: { view: () => import('./votes-card.tsx') } },
} satisfies Feature;
