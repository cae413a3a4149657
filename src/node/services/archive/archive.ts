/**
 * Evidence files and recordings are one format: a CARv1, gzipped or not, of what sources said.
 * Its root is an index of the answers. Nothing in it is believed.
 */

import { CarBufferReader } from '@ipld/car/buffer-reader';
import * as CarBufferWriter from '@ipld/car/buffer-writer';
import { sha256 } from '@noble/hashes/sha2.js';
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { keyOf } from '../../../core/bytes.ts';
import {
  asBytes,
  asCid,
  asCount,
  asList,
  asMap,
  asText,
  type Cbor,
  type CborMap,
  decodeCbor,
  encodeCbor,
  isMap,
} from '../../../core/cbor.ts';
import { Reader } from '../../../core/codec.ts';
import { checkBlock, DAG_CBOR, RAW, SHA2_256 } from '../../../core/ipld.ts';
import { InputError, messageOf } from '../../../core/verdict.ts';
import { isRequestKind } from '../../client/sources/wire.ts';
import { readUpTo, streamOf } from '../../platform/streams.ts';
import { type Line, Transcript } from './transcript.ts';

const VERSION = 1;
export const MAX_ARCHIVE_BYTES = 256 * 2 ** 20;
const MAX_ARCHIVE_BLOCKS = 1_000_000;
/** Index pages stay well inside the limits on one CBOR value. */
const PAGE_LINES = 20_000;

export type ArchiveKind = 'evidence' | 'recording';

export interface Archive {
  /** What the kind of archive says about itself. */
  readonly about: CborMap;
  /** By role: `subnet`, `parent` or a subnet's id. Filecoin's sources are `filecoin 0`, `filecoin 1` and so on. */
  readonly chains: ReadonlyMap<string, Transcript>;
}

interface Block {
  readonly cid: CID;
  readonly bytes: Uint8Array;
}

export function writeArchive(kind: ArchiveKind, { about, chains }: Archive): Uint8Array {
  const blocks = new Map<string, Block>();
  const keep = (bytes: Uint8Array, cid: CID): CID => {
    blocks.set(cid.toString(), { cid, bytes });
    return cid;
  };
  const put = (bytes: Uint8Array, codec: number): CID =>
    keep(bytes, CID.createV1(codec, createDigest(SHA2_256, sha256(bytes))));
  // An IPLD block is stored as itself, so other CAR tools can read the state.
  const indexed = (line: Line): Cbor =>
    line.kind === 'ipld' ? keep(line.reply, CID.decode(line.params)) : [line.kind, line.params, put(line.reply, RAW)];
  const pagesOf = (lines: readonly Line[]): CID[] =>
    Array.from({ length: Math.ceil(lines.length / PAGE_LINES) }, (_, page) =>
      put(encodeCbor(lines.slice(page * PAGE_LINES, (page + 1) * PAGE_LINES).map(indexed)), DAG_CBOR),
    );
  const index = Object.fromEntries([...chains].map(([role, transcript]) => [role, pagesOf(transcript.lines())]));
  const roots = [put(encodeCbor({ format: `sextant-${kind}`, version: VERSION, about, chains: index }), DAG_CBOR)];

  const ordered = [...blocks.values()].reverse();
  const length = ordered.reduce(
    (sum, block) => sum + CarBufferWriter.blockLength(block),
    CarBufferWriter.headerLength({ roots }),
  );
  if (length > MAX_ARCHIVE_BYTES || ordered.length > MAX_ARCHIVE_BLOCKS)
    throw new InputError(`The ${kind} would pass the limit of 256 MiB or a million blocks.`);
  const writer = CarBufferWriter.createWriter(new ArrayBuffer(length), { roots });
  for (const block of ordered) writer.write(block);
  return writer.close();
}

export async function gzip(bytes: Uint8Array): Promise<Uint8Array> {
  return (await readUpTo(
    streamOf(bytes).pipeThrough(new CompressionStream('gzip')),
    Number.POSITIVE_INFINITY,
  )) as Uint8Array;
}

async function unpacked(file: Uint8Array): Promise<Uint8Array> {
  const bytes =
    file[0] === 0x1f && file[1] === 0x8b
      ? await readUpTo(streamOf(file).pipeThrough(new DecompressionStream('gzip')), MAX_ARCHIVE_BYTES)
      : file;
  if (!bytes || bytes.length > MAX_ARCHIVE_BYTES) throw new Error('it is larger than the limit of 256 MiB');
  return bytes;
}

function readIndex(car: Uint8Array, kind: ArchiveKind, what: string, { isOwn }: ReadOptions): Archive {
  const { root: index, blocks } = readBlocks(car, !isOwn);
  const bytesOf = (link: Cbor | undefined): Uint8Array => {
    const bytes = blocks.get(keyOf(asCid(link, 'A link').bytes));
    if (!bytes) throw new Error('a block is missing, so it may be cut off');
    return bytes;
  };
  const root = decodeCbor(bytesOf(index), 'Its index');
  if (!isMap(root) || root.format !== `sextant-${kind}`)
    throw new InputError(`${what} is a CAR file, but not a Sextant ${kind} file.`);
  const version = asCount(root.version, 'Its version');
  if (version !== VERSION)
    throw new InputError(
      `${what} has format version ${version}, and this Sextant reads version ${VERSION}: update Sextant.`,
    );

  const chains = new Map<string, Transcript>();
  let lines = 0;
  for (const [role, pages] of Object.entries(asMap(root.chains, 'Its list of chains'))) {
    const transcript = new Transcript();
    for (const page of asList(pages, 'Its index')) {
      for (const entry of asList(decodeCbor(bytesOf(page), 'Its index'), 'Its index')) {
        if (++lines > MAX_ARCHIVE_BLOCKS) throw new Error('it lists more than a million answers');
        if (!Array.isArray(entry)) {
          transcript.addLine({ kind: 'ipld', params: asCid(entry, 'A link').bytes, reply: bytesOf(entry) });
          continue;
        }
        const request = asText(entry[0], 'A request');
        if (isRequestKind(request) || request === 'filecoin')
          transcript.addLine({ kind: request, params: asBytes(entry[1], 'A request'), reply: bytesOf(entry[2]) });
      }
    }
    chains.set(role, transcript);
  }
  return { about: asMap(root.about, 'Its description'), chains };
}

/** Where the header ends. The CAR reader decodes that without limits, and each block takes memory, so both are bounded first. */
function requireFewSections(car: Uint8Array): number {
  const input = new Reader(car);
  if (input.raw(input.uint()).length > 1024) throw new Error('it does not start as a CAR file does');
  const headerEnd = car.length - input.remaining;
  for (let blocks = 1; input.remaining; blocks++) {
    input.raw(input.uint());
    if (blocks > MAX_ARCHIVE_BLOCKS) throw new Error('it holds more than a million blocks');
  }
  return headerEnd;
}

/** The CAR reader gets the header alone, since it would make several objects for each block. */
function readBlocks(car: Uint8Array, hashing: boolean): { root?: CID; blocks: Map<string, Uint8Array> } {
  const headerEnd = requireFewSections(car);
  const [root] = CarBufferReader.fromBytes(car.subarray(0, headerEnd)).getRoots();
  const blocks = new Map<string, Uint8Array>();
  for (const input = new Reader(car.subarray(headerEnd)); input.remaining; ) {
    const section = input.raw(input.uint());
    const { size } = CID.inspectBytes(section);
    const [cid, bytes] = [section.subarray(0, size), section.subarray(size)];
    blocks.set(keyOf(cid), hashing ? checkBlock(CID.decode(cid), bytes) : bytes);
  }
  return { root, blocks };
}

export interface ReadOptions {
  /** The file is part of Sextant, so it is not searched for damage. Its answers are verified like any source's. */
  readonly isOwn?: boolean;
}

/** Hashes every block. `what` names the file in errors. */
export async function readArchive(
  file: Uint8Array,
  kind: ArchiveKind,
  what: string,
  options: ReadOptions = {},
): Promise<Archive> {
  if (!file.length) throw new InputError(`${what} is empty.`);
  try {
    return readIndex(await unpacked(file), kind, what, options);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const cause = messageOf(error).replace('The data could not be read: ', '').replace(/\.$/, '');
    throw new InputError(`${what} is damaged, or is not a Sextant ${kind} file: ${cause}.`);
  }
}
