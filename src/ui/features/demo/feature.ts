import type { Feature } from '../../feature.ts';

export default { slots: { banner: { view: () => import('./demo-bar.tsx') } } } satisfies Feature;
