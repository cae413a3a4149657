import type { Feature } from '../../feature.ts';

declare module '../../feature.ts' {
  interface SlotProps {
    /** Cards under the summary of a block. */
    block: { height: number };
    /** Cards under the summary of a transaction. `hash` is Ethereum's where it has one. */
    transaction: { height: number; index: number; hash: string };
  }
}

export default {
  routes: [
    { path: '/search', view: () => import('./search/results.tsx') },
    { path: '/block/:height', view: () => import('./block/block.tsx') },
    { path: '/tx/:hash', view: () => import('./transaction/transaction.tsx') },
    { path: '/address/:address', view: () => import('./account/account.tsx') },
    { path: '/gas', view: () => import('./gas/gas.tsx') },
    { path: '/state', view: () => import('./state/state.tsx') },
    { path: '/ipld/:cid', view: () => import('./state/ipld.tsx') },
    { path: '/send', view: () => import('./send/send.tsx') },
    { path: '/abis', view: () => import('./tools/abis.tsx'), standalone: true },
    { path: '/keys', view: () => import('./tools/keys.tsx'), standalone: true },
    { path: '/genesis', view: () => import('./tools/genesis.tsx'), standalone: true },
  ],
  nav: [
    { group: 'Explore', label: 'Gas', path: '/gas', order: 20 },
    { group: 'Explore', label: 'State', path: '/state', order: 30, also: ['/ipld/'] },
    { group: 'Explore', label: 'Send', path: '/send', order: 40 },
    { group: 'Tools', label: 'ABIs, labels', path: '/abis', order: 20 },
    { group: 'Tools', label: 'Keys', path: '/keys', order: 30 },
    { group: 'Tools', label: 'Genesis', path: '/genesis', order: 40 },
  ],
  slots: { header: { view: () => import('./search/box.tsx') } },
  onSession: () => import('../../browser/place.ts').then(({ keepPlaces }) => keepPlaces()),
} satisfies Feature;
