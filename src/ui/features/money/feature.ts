import type { Feature } from '../../feature.ts';

export default {
  routes: [
    { path: '/tokens', view: () => import('./tokens.tsx') },
    { path: '/token/:address', view: () => import('./token.tsx') },
  ],
  nav: [{ group: 'Explore', label: 'Tokens', path: '/tokens', order: 15, also: ['/token/'] }],
} satisfies Feature;
