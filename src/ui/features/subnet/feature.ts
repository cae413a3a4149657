import type { Feature } from '../../feature.ts';

export default {
  slots: { finality: { view: () => import('./home-cards.tsx') } },
  onSession: (session) => import('./units.ts').then(({ keepUnits }) => keepUnits(session)),
} satisfies Feature;
