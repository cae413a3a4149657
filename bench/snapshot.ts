/** The command line's memory on a large CAR, and the speed of the streaming hashes against bare libraries. */

import { execFile } from 'node:child_process';
import { randomFillSync } from 'node:crypto';
import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { CarBlockIterator } from '@ipld/car/iterator';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { hash254, hashPiece } from '../src/core/filecoin/proofs/piece.ts';
import { chunksOf } from '../src/core/filecoin/snapshot/byte-file.ts';
import { scanCar } from '../src/core/filecoin/snapshot/scan.ts';
import { BLAKE2B_256, checkBlock, RAW } from '../src/core/ipld.ts';
import { loadWasmHasher } from '../src/workers/hashing/wasm-hasher.ts';
import { carHeader, carSection, memoryFile } from '../test/support/filecoin/cars.ts';
import { peakMiBIn, REPORT_PEAK } from '../test/support/peak.ts';
import { bestOf, figure, type Row } from './frame/rows.ts';

const MIB = 2 ** 20;
const CLI = fileURLToPath(new URL('../src/cli/main.ts', import.meta.url));
const hasher = await loadWasmHasher();

const speed = (bytes: number, ms: number) => `${figure((1000 * bytes) / MIB / ms)} MiB/s`;

/** About 2 MiB of sections: mostly blocks of the size of state nodes, and one large one. */
async function someSections() {
  const blocks = [MIB, ...Array.from({ length: 1024 }, (_, i) => 64 + 2 * i)].map((size) =>
    randomFillSync(new Uint8Array(size)),
  );
  const digests = await hasher.blake2b256(blocks);
  const cids = blocks.map((_, i) => CID.createV1(RAW, createDigest(BLAKE2B_256, digests.slice(32 * i, 32 * i + 32))));
  return { header: carHeader([cids[1]!]), body: Buffer.concat(blocks.map((block, i) => carSection(block, cids[i]))) };
}

/** zstd blocks that hold their data as it is, which is what random data compresses to. */
function storedBlocks(data: Uint8Array) {
  const blocks: Uint8Array[] = [];
  for (let at = 0; at < data.length; at += 2 ** 17) {
    const [header, content] = [Buffer.alloc(3), data.subarray(at, at + 2 ** 17)];
    header.writeUIntLE(content.length << 3, 0, 3);
    blocks.push(header, content);
  }
  return Buffer.concat(blocks);
}

/** A frame with a window of 2 MiB. */
const zstdStart = (data: Uint8Array) => Buffer.concat([Buffer.from('28b52ffd0058', 'hex'), storedBlocks(data)]);

async function largeCar(compressed: boolean): Promise<Row> {
  const folder = mkdtempSync(join(tmpdir(), 'sextant-bench-'));
  try {
    const path = join(folder, 'large.car');
    const descriptor = openSync(path, 'w');
    const { header, body } = await someSections();
    writeSync(descriptor, compressed ? zstdStart(header) : header);
    const repeated = compressed ? storedBlocks(body) : body;
    for (let size = 0; size < (compressed ? 512 : 2048) * MIB; size += body.length) writeSync(descriptor, repeated);
    if (compressed) writeSync(descriptor, Uint8Array.of(1, 0, 0));
    closeSync(descriptor);
    const start = performance.now();
    const { stdout, stderr } = await promisify(execFile)(process.execPath, [
      '--import',
      REPORT_PEAK,
      CLI,
      'snapshot',
      'verify',
      path,
      '--json',
    ]);
    const { blocks, bytes } = JSON.parse(stdout);
    return {
      what: `Snapshot: peak memory of the process that verifies a ${compressed ? '512 MiB CAR in one zstd frame' : '2 GiB CAR'}`,
      ours: `${blocks.toLocaleString('en-US')} blocks at ${speed(bytes, performance.now() - start)}`,
      value: peakMiBIn(stderr),
      unit: 'MiB',
      atMost: 200,
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function againstLibraries(): Promise<Row[]> {
  const { header, body } = await someSections();
  const car = Buffer.concat([header, ...Array(8).fill(body)]);
  const data = memoryFile(car.subarray(0, 127 * 2 ** 15));
  const best = await bestOf(5, {
    scan: () => scanCar(memoryFile(car), hasher),
    async plainScan() {
      for await (const { cid, bytes } of await CarBlockIterator.fromBytes(car)) checkBlock(cid, bytes);
    },
    piece: () => hashPiece(chunksOf(data), hasher),
    plainTree() {
      for (let pair = 1; pair < 2 ** 17; pair++) hash254(car.subarray(32 * pair, 32 * pair + 64));
    },
  });
  return [
    {
      what: 'Snapshot: hashing every block',
      ours: speed(car.length, best.scan),
      against: `@ipld/car with noble ${speed(car.length, best.plainScan)}`,
      value: best.plainScan / best.scan,
    },
    {
      what: 'Piece CID of 4 MiB',
      ours: speed(data.size, best.piece),
      against: `its tree alone on noble ${speed(data.size, best.plainTree)}`,
      value: best.plainTree / best.piece,
    },
  ];
}

export default async (): Promise<Row[]> => [await largeCar(false), await largeCar(true), ...(await againstLibraries())];
