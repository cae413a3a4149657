/** The parent block that a subnet's validators have taken as final. Its hash leads to that tipset with no F3 root. */
import { CID } from 'multiformats/cid';
import { create as createDigest } from 'multiformats/hashes/digest';
import { equalBytes, ethHex } from '../../../core/bytes.ts';
import { asBytes } from '../../../core/cbor.ts';
import { tipsetHash } from '../../../core/filecoin/header.ts';
import { loadCbor } from '../../../core/fvm/blocks.ts';
import { readFinalHash } from '../../../core/ipc/gateway.ts';
import { BLAKE2B_256, DAG_CBOR } from '../../../core/ipld.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { failureOf, type Proven, proven, type Step, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { ANCHOR_CHECK } from '../../client/parent.ts';
import { gatewayOf, readSubnet } from '../finality/subnet.ts';
import { topDownExecIn } from '../finality/top-down.ts';
import { stateAfter } from '../reads/state.ts';
import type { LoadedTipset, Tipsets } from './tipsets.ts';

export interface Anchor {
  readonly height: number;
  readonly hash: Uint8Array;
}

/** Where the subnet's state cannot be proven, this many of its blocks are searched, so many at a time. */
const BLOCKS_SEARCHED = 128;
const BLOCKS_AT_ONCE = 16;

const anchorStep = ({ height, hash }: Anchor): Step => ({
  check: ANCHOR_CHECK,
  message: `The subnet took Filecoin's tipset at epoch ${height} as final, by its hash. What follows from it rests on the subnet's validators, not on Filecoin's.`,
  facts: { epoch: height, hash: ethHex(hash) },
});

async function inState(chain: Chain): Promise<Proven<Anchor> | undefined> {
  const { value, why } = await readSubnet(chain);
  const height = value.parentFinality;
  if (!height) return undefined;
  const anchor = {
    height,
    hash: await readFinalHash(gatewayOf((await stateAfter(chain, value.height)).value), height),
  };
  return proven(anchor, why, anchorStep(anchor));
}

/** Gives the function that reads a subnet's newest anchor. There is none before its first `TopDownExec`. */
export function anchorsOf(chain: Chain): () => Promise<Proven<Anchor> | undefined> {
  let searched: { readonly upTo: number; readonly found?: Proven<Anchor> } = { upTo: 0 };

  async function inBlocks(): Promise<Proven<Anchor> | undefined> {
    const tip = (await chain.tip()).value.header.height;
    const floor = Math.max(searched.upTo, tip - BLOCKS_SEARCHED);
    let { found } = searched;
    for (let top = tip; top > floor; top -= BLOCKS_AT_ONCE) {
      const heights = Array.from({ length: Math.min(BLOCKS_AT_ONCE, top - floor) }, (_, i) => top - i);
      const exec = (await Promise.all(heights.map((at) => topDownExecIn(chain, at)))).find(({ value }) => value);
      if (!exec?.value) continue;
      const anchor = { height: exec.value.height, hash: exec.value.blockHash };
      found = proven(anchor, exec.why, anchorStep(anchor));
      break;
    }
    searched = { upTo: tip, found };
    return found;
  }

  return () =>
    inState(chain).catch((error) => (failureOf(error).verdict === 'unverified' ? inBlocks() : Promise.reject(error)));
}

/** A tipset that the source's own chain has left is not used, so that the disagreement comes to light. */
export async function anchoredTipset(tipsets: Tipsets, { height, hash }: Anchor): Promise<LoadedTipset> {
  // Beyond a gateway's look-back, the key is still there as a block, whose CID has the hash for its digest.
  const byHash = async (): Promise<LoadedTipset> => {
    const cid = CID.createV1(DAG_CBOR, createDigest(BLAKE2B_256, hash));
    return tipsets.load(asBytes(await loadCbor(tipsets.ipld, cid), 'A tipset key'));
  };
  const tipset = (await ifAvailable(tipsets.offeredFrom(height))) ?? (await byHash());
  if (tipset.epoch === height && equalBytes(tipsetHash(tipset.key), hash)) return tipset;
  throw unavailable(
    'anchor-disputed',
    `The subnet took a tipset at epoch ${height} as final that is not on the chain of the parent's source.`,
    { height },
  );
}
