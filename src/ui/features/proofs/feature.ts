import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/proofs', view: () => import('./view.tsx'), standalone: true }],
  nav: [{ group: 'Tools', label: 'Storage proofs', path: '/proofs', order: 70 }],
} satisfies Feature;
