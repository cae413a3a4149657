/** The browser's half of `headers` and `scaling`: the whole light node, with a source that decodes bytes from memory. */
import { type Checker, localChecker } from '../../src/core/checker.ts';
import { decode } from '../../src/core/codec.ts';
import { signedHeaderCodec, validatorsCodec } from '../../src/core/cometbft/codec.ts';
import { LightNode } from '../../src/node/client/light-node.ts';
import { sourceFrom } from '../../src/node/client/sources/source.ts';
import type { ChainStore } from '../../src/node/client/store/chain-store.ts';
import { openBrowserDatabase } from '../../src/node/client/store/indexed-db.ts';
import { EventBus } from '../../src/node/platform/events.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { createCheckerPool } from '../../src/workers/pool.ts';
import { type ChainFile, chainFileCodec } from './chain-file.ts';

const chains = new Map<string, ChainFile>();
const checkers = new Map<number, Checker>();

async function chainNamed(name: string) {
  if (!chains.has(name)) chains.set(name, decode(chainFileCodec, await (await fetch(name)).bytes()));
  return chains.get(name)!;
}

async function follow(chain: ChainFile, count: number, checker: Checker, store?: ChainStore) {
  const { chainId, headers } = chain;
  const source = sourceFrom('memory', {
    status: async () => ({ chainId, height: count + 1, earliest: 1 }),
    validators: async () => decode(validatorsCodec, chain.validators),
    async signedHeaders({ from, count }) {
      // As from a network, each reply arrives in a task of its own.
      await scheduler.postTask(() => {});
      return headers.slice(from - 1, from - 1 + count).map((bytes) => decode(signedHeaderCodec, bytes));
    },
  });
  const trust = { height: 1, hash: chain.root };
  const node = new LightNode({ trust, checker, store, sources: [source], now: () => chain.now, sequential: true });
  const start = performance.now();
  const tip = await node.tip();
  const ms = performance.now() - start;
  const [run] = node.status().verified;
  if (tip.value.header.height !== count + 1 || run![1] - run![0] !== count) throw new Error('Headers were left out.');
  await node.close();
  return ms;
}

/** The milliseconds that `count` headers take. With no workers, the page's thread does the checks. */
export async function sync(name: string, count: number, workers: number) {
  if (!checkers.has(workers)) {
    checkers.set(workers, workers ? createCheckerPool({ size: workers }) : localChecker(await loadVerifier()));
  }
  return follow(await chainNamed(name), count, checkers.get(workers)!);
}

/** A new node, with new workers, catches up and stores what it verifies. */
export async function catchUp(name: string, count: number) {
  const chain = await chainNamed(name);
  const database = await openBrowserDatabase({ events: new EventBus() });
  const pool = createCheckerPool();
  await follow(chain, count, pool, await database.chain({ height: 1, hash: chain.root }, 'subnet'));
  pool.close();
}
