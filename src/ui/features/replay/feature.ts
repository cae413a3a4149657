import type { Feature } from '../../feature.ts';

/** Its views sit on the explorer's pages. This moves replay off the page's thread for exported evidence too. */
export default {
  onSession: () => import('./in-worker.ts').then(() => undefined),
} satisfies Feature;
