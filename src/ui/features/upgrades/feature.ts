import type { Feature } from '../../feature.ts';

export default {
  routes: [{ path: '/upgrades', view: () => import('./upgrades.tsx') }],
  nav: [{ group: 'Subnet', label: 'Upgrades', path: '/upgrades', order: 60 }],
  slots: { banner: { view: () => import('./banner.tsx') } },
  beforeViews: (session) => import('./plan.ts').then(({ restorePlan }) => restorePlan(session)),
} satisfies Feature;
