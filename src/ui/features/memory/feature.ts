import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/memory', view: () => import('./memory-view.tsx') }],
  nav: [{ group: 'Node', label: 'Memory', path: '/memory', order: 40 }],
  slots: { banner: { view: () => import('./growth-banner.tsx') } },
  beforeViews: (session) => import('./keep-state.ts').then(({ keepState }) => keepState(session)),
  onSession: (session) => import('./sampler.ts').then(({ startSampling }) => startSampling(session)),
} satisfies Feature;
