import { randomBytes } from 'node:crypto';
import { zstdCompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openBlocks } from '../../../src/core/filecoin/snapshot/blocks.ts';
import { openF3Data } from '../../../src/core/filecoin/snapshot/f3-data.ts';
import { cidOf, RAW } from '../../../src/core/ipld.ts';
import { carHeader, carSection, memoryFile } from '../../support/filecoin/cars.ts';
import { reasonOf } from '../../support/verdicts.ts';

const block = Uint8Array.of(1);
const header = carHeader([cidOf(block, RAW)]);

test('a CAR of blocks alone holds no certificates', async () => {
  const file = memoryFile(Buffer.concat([header, carSection(block), carSection(Uint8Array.of(2))]));
  expect(await reasonOf(openF3Data(file))).toBe('snapshot-without-f3');
});

test('a compressed CAR without an index is browsed only up to 128 MiB', async () => {
  const bytes = Buffer.alloc(2 ** 23).fill(randomBytes(2 ** 14), 0, 2 ** 14);
  const frame = zstdCompressSync(carSection(bytes, cidOf(block, RAW)));
  const file = memoryFile(Buffer.concat([zstdCompressSync(header), ...Array(17).fill(frame)]));
  expect(await reasonOf(openBlocks(file))).toBe('snapshot-too-large');
});
