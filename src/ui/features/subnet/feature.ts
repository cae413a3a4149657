import type { Feature } from '../../feature.ts';

export default {
  onSession: (session) => import('./units.ts').then(({ keepUnits }) => keepUnits(session)),
} satisfies Feature;
