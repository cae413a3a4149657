import type { Feature } from '../../feature.ts';

declare module '../../feature.ts' {
  interface SlotProps {
    /** Cards beside top-down finality on the home page. */
    finality: object;
  }
}

export default {
  routes: [{ path: '/', view: () => import('./home.tsx') }],
  nav: [{ group: 'Subnet', label: 'Finality', path: '/', order: 10 }],
  slots: {
    header: { view: () => import('./alarm-tag.tsx') },
    block: { view: () => import('./block-finality.tsx') },
    transaction: { view: () => import('./transaction-finality.tsx') },
    checkpoint: { view: () => import('./checkpoint-finality.tsx') },
  },
  onSession: (session) => import('./report-store.ts').then(({ keepReport }) => keepReport(session)),
} satisfies Feature;
