/** A bridge's index over a generated chain of a million transfers, and the first page of a history through it. */
import { mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startBridge } from '../src/bridge/bridge.ts';
import { extendIndex } from '../src/bridge/index/build.ts';
import { IndexStore } from '../src/bridge/index/store.ts';
import type { Getter } from '../src/node/client/sources/source.ts';
import { countRoundTrips } from '../test/support/round-trips.ts';
import { readFirstPage, transferChain } from '../test/support/transfers.ts';
import { figure, type Row } from './frame/rows.ts';

const TRANSFERS = Number(process.env.SEXTANT_TRANSFERS ?? 1_000_000);
const PER_BLOCK = 100;
const BLOCKS = TRANSFERS / PER_BLOCK;

function cpuSeconds() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Indexes the chain up to block `last`, in the processor's time. What the generator takes is left out. */
async function build(source: Getter, last: number, folder: string) {
  mkdirSync(folder);
  const path = join(folder, 'index-4242.sqlite');
  const store = new IndexStore(path);
  let seconds = -cpuSeconds();
  const get: Getter = async (kind, params) => {
    seconds += cpuSeconds();
    const reply = source(kind, params);
    seconds -= cpuSeconds();
    return kind === 'status' ? { ...((await reply) as any), height: last + 1 } : reply;
  };
  while (await extendIndex(store, get));
  store.close();
  return { seconds: seconds + cpuSeconds(), size: statSync(path).size };
}

export default async (): Promise<Row[]> => {
  const { chain, source } = await transferChain({ blocks: BLOCKS, perBlock: PER_BLOCK, accounts: 10_000, every: 20 });
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  const dataDir = join(folder, 'whole');
  try {
    // The first run warms the engine, which would flatter the ratio.
    await build(source.get, 1 + BLOCKS / 100, join(folder, 'warm'));
    const short = await build(source.get, 1 + BLOCKS / 10, join(folder, 'tenth'));
    const long = await build(source.get, 1 + BLOCKS, dataDir);
    const bridge = await startBridge({ chains: [source], index: true, dataDir });
    const read = () => readFirstPage(chain, bridge.url);
    const { value, trips, requests, bytes } = await read()
      .then(() => countRoundTrips(read))
      .finally(() => bridge.close());
    if (value.verdict !== 'verified') throw new Error(value.message);
    const what = `an index of ${figure(TRANSFERS)} transfers`;
    return [
      {
        what: `Processor time to build ${what}`,
        ours: `${figure(long.seconds)} s`,
        against: `ten times a tenth ${figure(10 * short.seconds)} s`,
        value: long.seconds / short.seconds / 10,
        atMost: 1.25,
      },
      {
        what: `Size of ${what}`,
        ours: `${figure(long.size / 2 ** 20)} MiB`,
        against: `ten times a tenth ${figure((10 * short.size) / 2 ** 20)} MiB`,
        value: long.size / short.size / 10,
        atMost: 1.1,
      },
      {
        what: `A history's first ${value.value.entries.length} entries through that index, from cold`,
        ours: `${requests} requests, ${figure(bytes / 1000)} kB`,
        value: trips.length,
        unit: 'trips',
        atMost: 2,
      },
    ];
  } finally {
    rmSync(folder, { recursive: true });
  }
};
