/** One pass over a CAR that hashes every block, in memory that does not grow with the file. */
import { createBLAKE2b } from 'hash-wasm';
import type { CID } from 'multiformats/cid';
import { type BulkHasher, NODE_BYTES } from '../../bulk-hasher.ts';
import { equalBytes } from '../../bytes.ts';
import { decodeCbor } from '../../cbor.ts';
import { PLAIN_CBOR } from '../../fvm/blocks.ts';
import { BLAKE2B_256, type BlockGetter, DAG_CBOR, IDENTITY, RAW, SHA2_256 } from '../../ipld.ts';
import { failureOf, refuted, unavailable, unverified, type VerdictError } from '../../verdict.ts';
import type { ByteFile } from './byte-file.ts';
import { type Allocator, Car, type Section } from './car.ts';
import { type Contents, readContents } from './contents.ts';
import { linksOf } from './links.ts';
import { sectionsOf } from './sections.ts';

const BATCH_BYTES = 2 ** 21;
const BATCH_BLOCKS = 1024;
/** Headers and metadata are far smaller. */
const MAX_KEPT_BYTES = 2 ** 16;
const MAX_KEPT_BLOCKS = 64;

const CHAIN_CODECS: ReadonlySet<number> = new Set([DAG_CBOR, PLAIN_CBOR, RAW]);

export interface ScanProgress {
  readonly bytes: number;
  readonly totalBytes: number;
  readonly blocks: number;
}

export interface Scan {
  readonly carVersion: number;
  readonly compressed: boolean;
  readonly roots: readonly string[];
  readonly blocks: number;
  /** After decompression. */
  readonly bytes: number;
  readonly contents: Contents;
}

type Block = Section & { readonly bytes: Uint8Array };

function refusal(car: Car, { number, offset, cid }: Section, unknownHash: boolean = false): VerdictError {
  const [place, where] = car.place(offset);
  const facts = { block: number, ...where, cid: cid.toString().slice(0, 200) };
  return unknownHash
    ? unverified(
        'unsupported-hash',
        `Block ${number}, at ${place}, uses a hash function that Sextant does not know.`,
        facts,
      )
    : refuted('snapshot-block-mismatch', `Block ${number}, at ${place}, does not hash to its CID ${facts.cid}.`, facts);
}

/** No hash covers the codec in a block's CID, so this is the only way to notice that it was changed. */
function unknownCodec(car: Car, { number, offset }: Section): VerdictError {
  const [place, facts] = car.place(offset);
  return unverified('snapshot-codec-unknown', `Block ${number}, at ${place}, has a codec that no chain uses.`, facts);
}

/** Throws for the first block in file order that does not hold. */
async function checkBatch(car: Car, batch: readonly Block[], hasher: BulkHasher): Promise<void> {
  const digests = new Map<Block, Uint8Array>();
  for (const [code, name] of [
    [BLAKE2B_256, 'blake2b256'],
    [SHA2_256, 'sha256'],
  ] as const) {
    const blocks = batch.filter(({ cid }) => cid.multihash.code === code && cid.multihash.size === NODE_BYTES);
    const all = blocks.length ? await hasher[name](blocks.map(({ bytes }) => bytes)) : undefined;
    for (const [i, block] of blocks.entries())
      digests.set(block, (all as Uint8Array).subarray(i * NODE_BYTES, (i + 1) * NODE_BYTES));
  }
  for (const block of batch) {
    const digest = block.cid.multihash.code === IDENTITY ? block.bytes : digests.get(block);
    if (!digest || !equalBytes(digest, block.cid.multihash.digest)) throw refusal(car, block, !digest);
  }
}

async function checkStreamed(car: Car, section: Section, onPiece: () => void): Promise<void> {
  if (section.cid.multihash.code !== BLAKE2B_256) throw refusal(car, section, true);
  const hash = await createBLAKE2b(256);
  for await (const piece of car.stream(section)) {
    hash.update(piece);
    onPiece();
  }
  if (!equalBytes(hash.digest('binary'), section.cid.multihash.digest)) throw refusal(car, section);
}

/** The memory of one batch, used again for the next. */
class Arena {
  used = 0;
  #memory = new Uint8Array(2 * BATCH_BYTES);

  readonly allocate: Allocator = (length) => {
    // The blocks so far keep the smaller memory alive until they are hashed. Each growth at least doubles it.
    if (this.used + length > this.#memory.length) this.#memory = new Uint8Array(2 * (BATCH_BYTES + length));
    this.used += length;
    return this.#memory.subarray(this.used - length, this.used);
  };
}

/** Keeps the few blocks that say what a snapshot is: its first ones, its first root and what that links to. */
class RootBlocks {
  readonly #car: Car;
  readonly #kept = new Map<string, Uint8Array>();
  readonly #missing: Map<string, CID>;
  #linked: readonly CID[] = [];
  /** Last bytes of the CIDs that are looked for: a cheap test before a block's CID is turned into text. */
  readonly #endings = new Set<number>();

  constructor(car: Car) {
    this.#car = car;
    const stored = car.roots.filter(({ multihash }) => multihash.code !== IDENTITY);
    this.#missing = new Map(stored.map((root) => [root.toString(), root]));
    for (const root of stored) this.#endings.add(endingOf(root));
  }

  see({ number, cid, bytes }: Block): void {
    if (number > MAX_KEPT_BLOCKS && !this.#endings.has(endingOf(cid))) return;
    this.#missing.delete(cid.toString());
    const isRoot = cid.equals(this.#car.roots[0]);
    if (bytes.length > MAX_KEPT_BYTES) return;
    if (isRoot || number <= MAX_KEPT_BLOCKS || this.#linked.some((link) => link.equals(cid))) {
      this.#kept.set(cid.toString(), bytes.slice());
    }
    if (!isRoot || cid.code !== DAG_CBOR) return;
    try {
      this.#linked = linksOf(decodeCbor(bytes, 'The root')).slice(0, MAX_KEPT_BLOCKS);
      for (const link of this.#linked) this.#endings.add(endingOf(link));
    } catch (error) {
      failureOf(error);
    }
  }

  async contents(): Promise<Contents> {
    const { roots } = this.#car;
    const lacks = (cid: CID, whose: string): VerdictError =>
      unavailable('snapshot-root-missing', `The CAR lacks block ${cid}, which ${whose} names.`, { cid: `${cid}` });
    for (const root of this.#missing.values()) throw lacks(root, `the header at ${this.#car.place(0)[0]}`);
    if (!this.#kept.has(`${roots[0]}`)) return { kind: 'car' };
    const get: BlockGetter = async (cid) => this.#kept.get(cid.toString()) ?? Promise.reject(lacks(cid, 'its root'));
    return readContents(get, roots);
  }
}

const endingOf = ({ bytes }: CID): number => bytes.subarray(-3).reduce((value, byte) => value * 256 + byte, 0);

export async function scanCar(
  file: ByteFile,
  hasher: BulkHasher,
  onProgress?: (progress: ScanProgress) => void,
): Promise<Scan> {
  const car = await Car.open(file);
  const roots = new RootBlocks(car);
  const report = (): void => onProgress?.({ bytes: car.read.file, totalBytes: file.size, blocks: car.count });
  const batch: Block[] = [];
  const arena = new Arena();
  let oddCodec: VerdictError | undefined;
  try {
    for await (const section of sectionsOf(car, arena.allocate)) {
      if (!section.bytes) await checkStreamed(car, section, report);
      else {
        roots.see(section as Block);
        batch.push(section as Block);
        if (!CHAIN_CODECS.has(section.cid.code)) oddCodec ??= unknownCodec(car, section);
      }
      if (batch.length < BATCH_BLOCKS && arena.used < BATCH_BYTES) continue;
      await checkBatch(car, batch.splice(0), hasher);
      arena.used = 0;
      report();
    }
  } finally {
    // A changed length derails the reading later on, and the block that it belongs to is the better place to name.
    await checkBatch(car, batch, hasher);
  }
  report();
  const contents = await roots.contents();
  if (oddCodec && contents.kind !== 'car') throw oddCodec;
  return {
    carVersion: car.version,
    compressed: car.compressed,
    roots: car.roots.map(String),
    blocks: car.count,
    bytes: car.read.car,
    contents,
  };
}
