import type { Feature } from '../../feature.ts';

export default {
  routes: [
    { path: '/networks', view: () => import('./networks.tsx'), standalone: true },
    { path: '/connect', view: () => import('./connect.tsx'), standalone: true },
  ],
  nav: [{ group: 'Node', label: 'Networks', path: '/networks', order: 10, also: ['/connect'] }],
} satisfies Feature;
