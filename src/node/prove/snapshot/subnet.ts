/** A subnet's snapshot against the subnet's own headers. */
import { CID } from 'multiformats/cid';
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import type { SubnetContents } from '../../../core/filecoin/snapshot/contents.ts';
import { appHashOf, requireKnownAppHash } from '../../../core/ipc/app-hash.ts';
import type { BlockGetter } from '../../../core/ipld.ts';
import { type Proven, proven, refuted } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type Source, sourceFrom } from '../../client/sources/source.ts';
import { nextHeader } from '../reads/block.ts';

/** Proves that the snapshot's state root is the chain's, after the block that the snapshot names. */
export async function anchorSubnet(
  chain: Chain,
  { height, stateRoot, commitments }: SubnetContents,
): Promise<Proven<undefined>> {
  const { value, why } = await nextHeader(chain, height);
  const { appHash } = value.header;
  requireKnownAppHash(appHash, height);
  await chain.requireKnownState(height);
  const own = appHashOf(CID.parse(stateRoot).bytes, commitments);
  if (!equalBytes(own, appHash)) {
    throw refuted('snapshot-state-mismatch', `The snapshot's state is not this chain's state after block ${height}.`, {
      height,
      expected: upperHex(appHash),
      actual: upperHex(own),
    });
  }
  return proven(undefined, why, {
    check: 'app-hash',
    message: `The snapshot's state root and commitments hash to the app hash in header ${height + 1}.`,
    facts: { appHash: upperHex(appHash), stateRoot },
  });
}

/** A snapshot as one more source of IPLD blocks, for a state that nodes have pruned. */
export const snapshotSource = (name: string, get: BlockGetter): Source =>
  sourceFrom(`snapshot ${name}`, { ipld: ({ cid }) => get(CID.decode(cid)) });
