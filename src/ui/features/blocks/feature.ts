import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/blocks', view: () => import('./blocks.tsx') }],
  nav: [{ group: 'Explore', label: 'Blocks', path: '/blocks', order: 10, also: ['/block', '/tx'] }],
} satisfies Feature;
