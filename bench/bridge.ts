// A crowd follows one bridge. Each client is the page's own network and light node: it joins, fills in
// the history, and then verifies each new head and reads its transactions. The clients cannot reach each
// other, so the bridge bears everything, and they share one thread, so the latency is an upper bound.
import '../src/bridge/runtime.ts';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { upperHex } from '../src/core/bytes.ts';
import type { Checker } from '../src/core/checker.ts';
import { LightNode } from '../src/node/client/light-node.ts';
import { startNetwork } from '../src/node/client/p2p/network.ts';
import { headsTopic } from '../src/node/client/p2p/swarm/head-gossip.ts';
import { setMemoryBudget } from '../src/node/platform/caches.ts';
import { EventBus } from '../src/node/platform/events.ts';
import { limiter, pause } from '../src/node/platform/timing.ts';
import { readBlock } from '../src/node/prove/reads/block.ts';
import { testChecker } from '../test/support/demo.ts';
import { crowdChain, HISTORY } from './bridge/chain.ts';
import type { Measures } from './bridge/server.ts';
import { figure, type Row } from './frame/rows.ts';

const CROWD = 200;
const BLOCKS = 20;
const BLOCK_MS = 1000;
const JOINING_AT_ONCE = 8;
const MIB = 2 ** 20;

const chain = crowdChain();

/** Real clients each have their own processor, so here a header is checked once for all of them. */
const reports = new Map<string, ReturnType<Checker['commits']>>();
const checker: Checker = {
  name: testChecker.name,
  commits: (validators, headers) =>
    Promise.all(
      headers.map(async (signed) => {
        const key = upperHex(signed.commit.blockId.hash);
        if (!reports.has(key)) reports.set(key, testChecker.commits(validators, [signed]));
        return (await reports.get(key)!)[0]!;
      }),
    ),
};

async function waitFor(what: string, done: () => boolean) {
  for (const limit = AbortSignal.timeout(60_000); !done(); await pause(20)) {
    if (limit.aborted) throw new Error(`Gave up waiting for ${what}.`);
  }
}

async function join(peer: string) {
  const events = new EventBus();
  const network = await startNetwork({ peers: [peer], events });
  const node = new LightNode({ trust: chain.trust(), checker, events, now: () => chain.timeOf(HISTORY + BLOCKS) });
  network.attach(node);
  node.follow();
  await waitFor('the history', () => String(node.status().verified) === `1,${HISTORY}`);
  const { gossip } = await network.swarm();
  await waitFor('gossip', () =>
    gossip.report().some((topic) => topic.name === headsTopic(chain.chainId) && topic.subscribers),
  );
  return { network, node };
}

/** `joinMs` stretches the joining, so that runs of different sizes are polled for equally long. */
async function run(size: number, joinMs = 0) {
  const server = fork(new URL('bridge/server.ts', import.meta.url), { execArgv: ['--expose-gc'] });
  try {
    const [peer] = await once(server, 'message');
    const measure = async (collect = false): Promise<Measures> => {
      server.send({ collect });
      return (await once(server, 'message'))[0];
    };
    const idle = await measure(true);
    const began = performance.now();
    const inTurn = limiter(JOINING_AT_ONCE);
    const clients = await Promise.all(Array.from({ length: size }, () => inTurn(() => join(peer))));
    await pause(Math.max(0, joinMs - (performance.now() - began)));
    const joinedMs = performance.now() - began;
    const joined = await measure();

    const madeAt = new Map<number, number>();
    const delays: number[] = [];
    let read = 0;
    for (const { node } of clients) {
      let last = HISTORY;
      node.events.on('sync.tip', ({ data }) => {
        for (; last < data.height; last++) {
          delays.push(performance.now() - madeAt.get(last + 1)!);
          void readBlock(node, last + 1).then(() => read++);
        }
      });
    }
    for (let tip = HISTORY + 1; tip <= HISTORY + BLOCKS; tip++) {
      madeAt.set(tip, performance.now());
      server.send({ tip });
      await pause(BLOCK_MS);
    }
    await waitFor('every block to be read', () => read === size * BLOCKS);
    const end = await measure();
    const { live, rss } = await measure(true);
    await Promise.all(clients.flatMap(({ network, node }) => [node.close(), network.close()]));
    return { idle, joined, end, live, rss, joinedMs, delays: delays.sort((a, b) => a - b) };
  } finally {
    server.kill();
  }
}

export default async function measureBridge(): Promise<Row[]> {
  setMemoryBudget(4096 * MIB);
  const crowd = await run(CROWD);
  const one = await run(1, crowd.joinedMs);
  type Run = typeof one;
  const delay = ({ delays }: Run) =>
    [0.5, 0.99].map((share) => `${figure(delays[Math.floor(share * delays.length)]!)} ms`).join(' / ');
  const blockCalls = ({ end }: Run) => end.calls - end.tipCalls;
  const beyondOne = (of: (run: Run) => number) => (of(crowd) - of(one)) / (CROWD - 1);
  const perBlock = (field: 'cpuMs' | 'sent') => beyondOne(({ end, joined }) => end[field] - joined[field]) / BLOCKS;
  const toJoin = (field: 'cpuMs' | 'sent') => beyondOne(({ idle, joined }) => joined[field] - idle[field]);
  const calls = (what: string, count: (run: Run) => number): Row => ({
    what: `bridge, ${CROWD} clients: ${what}`,
    ours: String(count(crowd)),
    against: `one client ${count(one)}`,
    value: count(crowd) / count(one),
    atMost: 2,
  });
  return [
    calls('calls to its node', ({ end }) => end.calls),
    calls('of those, for blocks', blockCalls),
    {
      what: `bridge, ${CROWD} clients: new block to verified tip, median / 99th percentile`,
      ours: delay(crowd),
      against: `one client ${delay(one)}`,
    },
    {
      what: `bridge, ${CROWD} clients: resident memory`,
      ours: `${figure(crowd.rss / MIB)} MiB`,
      against: `one client ${figure(one.rss / MIB)} MiB`,
    },
    {
      what: 'bridge, each further client: live / resident memory',
      ours: `${figure(beyondOne(({ live }) => live) / 1024)} / ${figure(beyondOne(({ rss }) => rss) / 1024)} KiB`,
    },
    {
      what: 'bridge, each further client: to join',
      ours: `${figure(toJoin('cpuMs'))} ms of processor, ${figure(toJoin('sent') / 1000)} kB`,
    },
    {
      what: 'bridge, each further client: for each block',
      ours: `${figure(perBlock('cpuMs'))} ms of processor, ${figure(perBlock('sent') / 1000)} kB`,
    },
  ];
}
