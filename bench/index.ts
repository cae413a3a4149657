import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sha256 } from '@noble/hashes/sha2.js';
import { IndexStore } from '../src/bridge/index/store.ts';
import { bigIntToBytes } from '../src/core/bytes.ts';
import { fromEthAddress } from '../src/core/fvm/address.ts';
import { figure, type Row } from './frame/rows.ts';

const LONG = Number(process.env.SEXTANT_TRANSFERS ?? 1_000_000);
const ACCOUNTS = 10_000;
const PER_BLOCK = 100;
const PER_STEP = 12_800;

const noise = (n: number) => sha256(bigIntToBytes(BigInt(n), 8));
const accounts = Array.from({ length: ACCOUNTS }, (_, n) => fromEthAddress(noise(n).subarray(12)));

/** Stores `count` transfers among random accounts, as decoded. Only the store is timed. */
function build(count: number) {
  const folder = mkdtempSync(join(tmpdir(), 'sextant-'));
  const path = join(folder, 'index.sqlite');
  const store = new IndexStore(path);
  let ms = 0;
  for (let at = 0; at < count; at += PER_STEP) {
    const rows = Array.from({ length: Math.min(PER_STEP, count - at) }, (_, i) => {
      const hash = noise(at + i);
      const parties = [0, 2].map((byte) => accounts[(hash[byte]! * 256 + hash[byte + 1]!) % ACCOUNTS]!);
      return {
        height: 1 + Math.floor((at + i) / PER_BLOCK),
        index: i % PER_BLOCK,
        parties,
        hashes: [hash, sha256(hash)],
      };
    });
    const start = performance.now();
    store.add(rows, { height: rows.at(-1)!.height, mark: '' });
    ms += performance.now() - start;
  }
  store.close();
  const { size } = statSync(path);
  rmSync(folder, { recursive: true });
  return { ms, size };
}

export default async (): Promise<Row[]> => {
  const [short, long] = [build(LONG / 10), build(LONG)];
  const what = `an index of ${figure(LONG)} transfers`;
  return [
    {
      what: `Time to store ${what}`,
      ours: `${figure(long.ms / 1000)} s`,
      against: `ten times a tenth ${figure(short.ms / 100)} s`,
      value: long.ms / short.ms / 10,
      atMost: 2,
    },
    {
      what: `Size of ${what}`,
      ours: `${figure(long.size / 2 ** 20)} MiB`,
      against: `ten times a tenth ${figure((10 * short.size) / 2 ** 20)} MiB`,
      value: long.size / short.size / 10,
      atMost: 1.1,
    },
  ];
};
