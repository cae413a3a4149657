/**
 * What a follower of finality holds, as `watch` and the home page run it, on chains whose state changes
 * in every block. It counts bytes after a collection. `SEXTANT_SOAK_BLOCKS` shortens it.
 */
import { LightNode } from '../src/node/client/light-node.ts';
import { memoryStore } from '../src/node/client/store/memory.ts';
import { MIN_MEMORY_BUDGET, memoryReport, setMemoryBudget } from '../src/node/platform/caches.ts';
import { EventBus } from '../src/node/platform/events.ts';
import { pause } from '../src/node/platform/timing.ts';
import { fendermintParent } from '../src/node/prove/finality/fendermint-parent.ts';
import { followFinality } from '../src/node/prove/finality/follower.ts';
import { changingPair } from '../test/support/changing.ts';
import { testChecker } from '../test/support/demo.ts';
import { figure, type Row } from './frame/rows.ts';

const BLOCKS = Number(process.env.SEXTANT_SOAK_BLOCKS ?? 20_000);
const FIRST = 50;
const MIB = 2 ** 20;
const mebibytes = (bytes: number) => `${figure(bytes / MIB)} MiB`;

async function measure() {
  // Buffers are freed a turn after their owners.
  for (let round = 0; round < 3; round++) await pause(20).then(() => gc!());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { held: heapUsed + arrayBuffers, counted: memoryReport().reduce((sum, { bytes }) => sum + bytes, 0) };
}

export default async function run(): Promise<Row[]> {
  const pair = await changingPair(BLOCKS, { height: FIRST, validators: 1 });
  const sides = [pair.subnet, pair.parent];
  for (const side of sides) side.chain.hash(BLOCKS);
  // The smallest budgets are full soonest, and only full caches can be flat.
  setMemoryBudget(MIN_MEMORY_BUDGET);
  const events = new EventBus();
  const nodes = sides.map(({ chain, source }) => {
    const own = { trust: chain.trust(2), now: chain.now, sources: [source], store: memoryStore(MIB / 8) };
    return new LightNode({ ...own, events, checker: testChecker });
  });
  const stop = new AbortController();
  let awaited = { height: FIRST, ...Promise.withResolvers<void>() };
  events.on('finality.failed', ({ message }) => awaited.reject(new Error(message)));
  const following = followFinality({
    chain: nodes[0],
    parent: fendermintParent(nodes[1]),
    signal: stop.signal,
    restMs: 0,
    onReport({ link }) {
      if ('reason' in link) return void (link.reason === 'parent-pending' || awaited.reject(new Error(link.message)));
      if ([link.subnet, link.onParent].every(({ value }) => value.height === awaited.height - 1)) awaited.resolve();
    },
  });
  async function runTo(last: number) {
    for (await awaited.promise; awaited.height < last; await awaited.promise) {
      awaited = { height: awaited.height + 1, ...Promise.withResolvers<void>() };
      for (const { chain } of sides) chain.tip = awaited.height;
      await Promise.all(nodes.map((node) => node.refresh()));
    }
    const measured = await measure();
    console.error(`Block ${last}: ${mebibytes(measured.held)} held, ${mebibytes(measured.counted)} counted.`);
    return measured;
  }
  const half = Math.min(Math.floor(BLOCKS / 2), 2000);
  const [start, early, end] = [await runTo(2 * FIRST), await runTo(half), await runTo(BLOCKS)];
  stop.abort();
  await Promise.all([following, ...nodes.map((node) => node.close())]);
  return [
    {
      what: `a follower of finality after ${figure(BLOCKS)} blocks of changing state`,
      ours: mebibytes(end.held),
      against: `at ${figure(half)} blocks ${mebibytes(early.held)}`,
      value: 100 * (end.held / early.held - 1),
      unit: '% more',
      atMost: 10,
    },
    {
      what: `its growth since block ${2 * FIRST}, against the budget`,
      ours: mebibytes(end.held - start.held),
      against: `the budget ${mebibytes(MIN_MEMORY_BUDGET)}`,
      value: (end.held - start.held) / MIN_MEMORY_BUDGET,
      atMost: 1,
    },
  ];
}
