import { setMemoryBudget } from '../../src/node/platform/caches.ts';

// In a shared process, the caches that earlier files left behind would shrink those of the next.
setMemoryBudget(2 ** 40);
