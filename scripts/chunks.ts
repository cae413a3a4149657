/**
 * The page's larger files. Left alone, the bundler makes one of each module that two views share: a page then asks for a
 * hundred, and they compress badly. A group takes its modules with all that they import, but for what an earlier one took.
 */
import { sep } from 'node:path';

const sources =
  (...paths: string[]) =>
  (id: string): boolean =>
    paths.some((path) => id.replaceAll(sep, '/').endsWith(`/src/${path}`));

const features = (...paths: string[]): string[] => paths.map((path) => `ui/features/${path}`);

const GROUPS = [
  { name: 'frame', tags: ['$initial' as const] },
  // An RPC and libp2p need most of what a bridge over HTTP does.
  {
    name: 'light-node',
    test: /src[\\/](ui[\\/]session[\\/]start|node[\\/].*(excuses|retry|allowance|http-bridge))\.ts$/,
  },
  // A page without libp2p needs these as well: for keys, and for charts.
  { name: 'curve', test: /@noble[\\/]curves[\\/]secp256k1|bases[\\/]base64/ },
  { name: 'events', test: /eventemitter3/ },
  { name: 'libp2p', test: sources('node/client/p2p/network.ts') },
  // An RPC or the demo needs these for the first header, which must not wait for the groups below.
  { name: 'formats', test: sources('core/cbor.ts', 'node/client/sources/lag.ts', 'node/platform/json-file.ts') },
  // Every page loads these after its first header.
  {
    name: 'following',
    test: sources(
      'node/prove/finality/follower.ts',
      'ui/browser/place.ts',
      ...features('demo/demo-bar.tsx', 'status/banners.tsx', 'memory/growth-banner.tsx', 'upgrades/banner.tsx'),
      ...features('explorer/search/box.tsx', 'finality/alarm-tag.tsx', 'finality/watched.ts', 'subnet/units.ts'),
      ...features('execution/setup.ts', 'replay/in-worker.ts', 'sync/recording.ts'),
      ...features('memory/keep-state.ts', 'memory/sampler.ts'),
    ),
  },
  {
    name: 'home',
    test: sources(
      ...features('finality/home.tsx', 'finality/dashboard.tsx'),
      ...features('execution/audit-card.tsx', 'peers/votes-card.tsx', 'subnet/kind-card.tsx'),
    ),
  },
  {
    name: 'explorer',
    test: sources(...features('explorer/block/block.tsx', 'execution/block-card.tsx', 'finality/block-finality.tsx')),
  },
];

export const CHUNKS = GROUPS.map((group, i) => ({ ...group, priority: GROUPS.length - i }));
