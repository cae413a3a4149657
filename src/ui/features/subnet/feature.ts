import type { Feature } from '../../feature.ts';

export default {
  slots: { finality: { view: () => import('./kind-card.tsx') } },
  onSession: (session) => import('./units.ts').then(({ keepUnits }) => keepUnits(session)),
} satisfies Feature;
