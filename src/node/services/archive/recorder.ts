import type { CID } from 'multiformats/cid';
import { type Cbor, decodeCbor, isCid, isList, isMap } from '../../../core/cbor.ts';
import { DAG_CBOR, IDENTITY } from '../../../core/ipld.ts';
import { failureOf, InputError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { LACKS } from '../../client/sources/source.ts';
import { readBlock, readEvents } from '../../prove/reads/block.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import { gzip, MAX_ARCHIVE_BYTES, writeArchive } from './archive.ts';
import { Transcript } from './transcript.ts';

export interface RecordOptions {
  readonly from: number;
  readonly to: number;
  /** Whether to save every IPLD block of every state. */
  readonly state: boolean;
  readonly onProgress?: (height: number, bytes: number) => void;
}

export interface Recorded {
  readonly file: Uint8Array;
  readonly stateBlocks: number;
  /** IPLD blocks that no source had. */
  readonly missingBlocks: number;
  /** Heights whose state could not be proven: pruned, or not a Fendermint chain's. */
  readonly missingStates: number;
}

function linksOf(value: Cbor): CID[] {
  if (isCid(value)) return [value];
  if (isList(value)) return value.flatMap(linksOf);
  return isMap(value) ? Object.values(value).flatMap(linksOf) : [];
}

/** Undefined for what cannot be had or proven. A lie, or a source that fails, still ends the recording. */
async function ifPresent<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    const { verdict, reason } = failureOf(error);
    if (verdict === 'unverified' || LACKS.has(reason)) return undefined;
    throw error;
  }
}

/** Saves a range of a chain, verifying it on the way, as the bytes of a recording. */
export async function record(chain: Chain, { from, to, state, onProgress }: RecordOptions): Promise<Recorded> {
  const transcript = new Transcript();
  const seen = new Set<string>();
  const counts = { stateBlocks: 0, missingBlocks: 0, missingStates: 0 };
  const requireRoom = (): void => {
    if (transcript.bytes > MAX_ARCHIVE_BYTES)
      throw new InputError(
        'The recording would pass the limit of 256 MiB: record fewer blocks, or leave the state out.',
      );
  };

  async function saveTree(root: CID): Promise<void> {
    const pending = [root];
    while (pending.length) {
      const fresh = pending
        .splice(-8)
        .filter((cid) => cid.multihash.code !== IDENTITY && seen.size < seen.add(cid.toString()).size);
      await Promise.all(
        fresh.map(async (cid) => {
          const bytes = await ifPresent(chain.ipld(cid));
          counts[bytes ? 'stateBlocks' : 'missingBlocks']++;
          if (!bytes) return;
          transcript.add({ kind: 'ipld', params: { cid: cid.bytes }, reply: bytes });
          if (cid.code === DAG_CBOR) for (const link of linksOf(decodeCbor(bytes, `Block ${cid}`))) pending.push(link);
        }),
      );
      requireRoom();
    }
  }

  async function saveState(height: number): Promise<boolean> {
    const root = (await ifPresent(stateAfter(chain, height)))?.value.root;
    if (!root) return false;
    transcript.add({ kind: 'stateRoot', params: { height }, reply: root.bytes });
    await saveTree(root);
    return true;
  }

  if (state && from === 1) await saveState(0);
  for (let height = from; height <= to; height++) {
    const params = { height };
    const { header, commit, validators } = (await chain.lightBlock(height)).value;
    transcript.add({ kind: 'signedHeaders', params: { from: height, count: 1 }, reply: [{ header, commit }] });
    transcript.add({ kind: 'validators', params, reply: validators });
    transcript.add({ kind: 'transactions', params, reply: (await readBlock(chain, height)).value.transactions });
    // The state comes first, because proving it also checks the events of a checkpoint.
    const saved = state && (await saveState(height));
    const results = await ifPresent(readEvents(chain, height));
    if (results) transcript.add({ kind: 'results', params, reply: results.value });
    if (state && results && !saved) counts.missingStates++;
    requireRoom();
    onProgress?.(height, transcript.bytes);
  }
  const about = { chainId: (await chain.header(to)).value.header.chainId, first: from, last: to };
  return {
    file: await gzip(writeArchive('recording', { about, chains: new Map([['subnet', transcript]]) })),
    ...counts,
  };
}
