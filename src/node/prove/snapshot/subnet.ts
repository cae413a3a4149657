/** A subnet's snapshot against the subnet's own headers. */
import { CID } from 'multiformats/cid';
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import type { SubnetContents } from '../../../core/filecoin/snapshot/contents.ts';
import { appHashOf, requireKnownAppHash } from '../../../core/ipc/app-hash.ts';
import type { BlockGetter } from '../../../core/ipld.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { failureOf, type Proven, proven, refuted, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type Source, sourceFrom } from '../../client/sources/source.ts';
import { nextHeader } from '../reads/block.ts';

async function matchAppHash(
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

/** Proves that the snapshot's state root is the chain's, after the block that the snapshot names. */
export async function anchorSubnet(chain: Chain, contents: SubnetContents): Promise<Proven<undefined>> {
  try {
    return await matchAppHash(chain, contents);
  } catch (error) {
    const { verdict, reason } = failureOf(error);
    const { statedChainId: stated } = contents;
    const mayBeAnother = stated && (verdict !== 'refuted' || reason === 'snapshot-state-mismatch');
    const chainId = mayBeAnother && (await ifAvailable(chain.tip()))?.value.header.chainId;
    // Fendermint gives CometBFT its own chain id, in decimal. A chain with any other cannot be compared.
    if (!stated || !chainId || chainId === stated || !/^\d+$/.test(chainId)) throw error;
    throw unverified(
      'snapshot-of-another-chain',
      `The snapshot says that it is of chain ${stated}, and the trust root is of chain ${chainId}: check it against a source and a root of chain ${stated}.`,
      { statedChainId: stated, chainId },
    );
  }
}

/** A snapshot as one more source of IPLD blocks, for a state that nodes have pruned. */
export const snapshotSource = (name: string, get: BlockGetter): Source =>
  sourceFrom(`snapshot ${name}`, { ipld: ({ cid }) => get(CID.decode(cid)) });
