import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { extendIndex } from '../../src/bridge/index/build.ts';
import { IndexStore } from '../../src/bridge/index/store.ts';
import { parseHex } from '../../src/core/bytes.ts';
import { parseAddress } from '../../src/core/fvm/address.ts';
import { unavailable } from '../../src/core/verdict.ts';
import { EventBus } from '../../src/node/platform/events.ts';
import { sextant } from '../support/cli.ts';
import { DEMO_NOW, demoInfo, demoSource } from '../support/demo.ts';
import { ADA, TX } from '../support/explorer.ts';
import { bridgeOf } from '../support/p2p/support.ts';
import { roughManifest, roughSource } from '../support/rough.ts';
import { tampered } from '../support/sources.ts';

const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
afterAll(() => rmSync(folder, { recursive: true }));
const fill = async (store: IndexStore, { get }: any) => {
  while (await extendIndex(store, get));
};
const heights = (store: IndexStore, address: string) =>
  store.placesOf(parseAddress(address), 1000).map(({ height }) => height);

test("through an index, a client proves a wallet's hash and old token transfers that the node cannot find", {
  timeout: 120_000,
}, async () => {
  const none = () => Promise.reject(unavailable('not-found', 'It has no index.'));
  const bare = tampered(await demoSource('alpha'), { findByAddress: none, findTransaction: none });
  const events = new EventBus();
  const built = new Promise((done) => events.on('bridge.index', ({ data }) => data.height === 263 && done(data)));
  const indexed = await bridgeOf(bare, { index: true, dataDir: join(folder, 'new'), events });
  await built;
  const look = async ({ url }: { url: string }) => {
    const flags = ['--peer', url, '--trust', demoInfo('alpha').trust, '--now', DEMO_NOW, '--json'];
    const { entries } = (await sextant('history', ADA, '--scan', '1', '--height', '50', ...flags)).json;
    const { height } = (await sextant('tx', TX.legacyByWallet, ...flags)).json;
    return [height, entries.find((entry) => entry.token && entry.height === 49)?.verdict];
  };
  expect(await look(await bridgeOf(bare))).toEqual([undefined, undefined]);
  expect(await look(indexed)).toEqual([48, 'verified']);
  await expect(bridgeOf(bare, { index: true })).rejects.toThrow('--index needs --data-dir');
});

test('it goes on where it stopped, and starts again for another chain', { timeout: 60_000 }, async () => {
  const path = join(folder, 'resumed.sqlite');
  const gamma = await roughSource('gamma');
  const first = new IndexStore(path, 7);
  await fill(first, tampered(gamma, { status: (status) => ({ ...status, height: 43 }) }));
  expect(heights(first, roughManifest.accounts.ben)).toEqual([42, 41]);
  first.close();
  const store = new IndexStore(path, 7);
  await fill(store, tampered(gamma, { transactions: (_, { height }) => void expect(height).toBeGreaterThan(42) }));
  expect(heights(store, roughManifest.accounts.ben).slice(-3)).toEqual([43, 42, 41]);
  expect(store.placesOf(parseAddress(roughManifest.accounts.ben), 3).map(({ height }) => height)).toEqual(
    heights(store, roughManifest.accounts.ben).slice(0, 3),
  );
  // Block 93 turned these bytes away.
  const twice = roughManifest.transactions.find((one) => one.what.startsWith('the same bytes')).hash;
  expect(store.placeOf(parseHex(twice))?.height).toBe(94);
  await fill(store, await demoSource('alpha'));
  expect([heights(store, roughManifest.accounts.ben), store.progress?.height]).toEqual([[], 263]);
  store.close();
});

test('a crash in mid-step loses only that step, and a running process keeps its index', {
  timeout: 60_000,
}, async () => {
  const path = join(folder, 'crashed.sqlite');
  const script = `
    const { IndexStore } = await import(${JSON.stringify(new URL('../../src/bridge/index/store.ts', import.meta.url))});
    const store = new IndexStore(${JSON.stringify(path)});
    const row = (height) => ({ height, index: 0, parties: [Uint8Array.of(0, 7)], hashes: [] });
    store.add([row(1)], { height: 1, mark: 'a' });
    const stuck = { get height() { process.stdout.write('!'); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0); } };
    store.add([row(2), stuck], { height: 3, mark: 'b' });`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  try {
    await once(child.stdout, 'data');
    expect(() => new IndexStore(path)).toThrow(`process ${child.pid} is using it`);
  } finally {
    child.kill('SIGKILL');
  }
  await once(child, 'close');
  const store = new IndexStore(path);
  expect([store.progress, heights(store, 'f07')]).toEqual([{ height: 1, mark: 'a' }, [1]]);
  store.close();
});

test('a file that is no index is named, and left as it is', () => {
  const path = join(folder, 'other.sqlite');
  writeFileSync(path, 'some text that is no database');
  expect(() => new IndexStore(path)).toThrow(/other\.sqlite cannot be opened: file is not a database\. Delete it/);
});
