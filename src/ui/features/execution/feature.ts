import type { Feature } from '../../feature.ts';

export default {
  slots: {
    block: { view: () => import('./block-card.tsx') },
    finality: { view: () => import('./audit-card.tsx') },
    overview: { view: () => import('./audit-card.tsx') },
  },
  onSession: (session) => import('./setup.ts').then(({ setUp }) => setUp(session)),
} satisfies Feature;
