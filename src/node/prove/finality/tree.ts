/** One trust root serves a whole tree: a parent's proven state lists its subnets, and vouches for each. */
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { headerHash } from '../../../core/cometbft/hashes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { powersOf, requireParentQuorum } from '../../../core/ipc/certificate.ts';
import { OWN_GATEWAY, readChildren, readNetworkName } from '../../../core/ipc/gateway.ts';
import { readHeldAppHash } from '../../../core/ipc/subnet-actor.ts';
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { readConfirmedSet } from '../../../core/ipc/validator-storage.ts';
import { derive, ifAvailable, type Reading, requireProven } from '../../../core/reading.ts';
import { type Proven, proven, refuted, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Chain, TrustRoot } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { getSignedHeader } from '../../client/sources/spans.ts';
import { committedHashOf, type LegacyOnParent, orLegacy, readLegacyOnParent } from './legacy.ts';
import { type OnParent, readOnParent, storageOf, subnetActorOf } from './on-parent.ts';

/** Filecoin's test network has had hundreds of subnets, most of them dead. */
export const MAX_LISTED_SUBNETS = 50;

export interface SubnetList {
  readonly parentId: SubnetId;
  readonly total: number;
  /** The newest, up to the limit. */
  readonly subnets: readonly OnParent[];
}

/** The subnets that are registered in a chain's gateway. */
export async function listSubnets(parent: Parent, gateway: Address = OWN_GATEWAY): Promise<Reading<SubnetList>> {
  const state = await parent.newestState();
  const storage = storageOf(state.value, gateway);
  const [parentId, { total, children }] = await Promise.all([
    readNetworkName(storage),
    readChildren(storage, MAX_LISTED_SUBNETS),
  ]);
  // Anyone's contract may have registered, and one of another layout must not hide the rest.
  const sides = await Promise.all(children.map(({ id }) => ifAvailable(readOnParent(parent, id, state.value.height))));
  return derive({ parentId, total, subnets: sides.flatMap((side) => side?.value ?? []) }, [state], {
    check: 'subnet-list',
    message: `Hashes lead from that state root to the gateway's list of ${total} subnet(s), and to each one's actor.`,
  });
}

type SourcesOf = (chainId: string) => Promise<Pick<Chain, 'ask' | 'checker'>>;

/**
 * The validators that the parent confirmed with checkpoint H sign from block H + 2 on. So that block
 * must carry their quorum, and must link to a header H + 1 with the app hash that the parent holds.
 */
async function trustFromValidators(
  parent: Parent,
  side: Proven<OnParent>,
  sourcesOf: SourcesOf,
): Promise<Proven<TrustRoot>> {
  const { id, recorded, chainId, height: parentHeight } = side.value;
  const actor = subnetActorOf(requireProven(await parent.stateAfter(parentHeight)).value, id);
  const [set, held] = await Promise.all([readConfirmedSet(actor), readHeldAppHash(actor, recorded)]);
  const height = recorded + 2;
  const untrusted = await sourcesOf(chainId);

  const { hash, tally } = await untrusted.ask(async (get) => {
    const signed = await getSignedHeader(get, height);
    if (signed.header.chainId !== chainId) {
      throw unavailable(
        'wrong-chain',
        `The source serves another chain than ${formatSubnetId(id)}, whose chain id is ${chainId}.`,
      );
    }
    const validators = await get('validators', { height });
    const [report] = await untrusted.checker.commits(validators, [signed]);
    if (!report || 'verdict' in report)
      throw report ? new VerdictError(report) : new Error('The checker gave no report');
    const tally = requireParentQuorum(signed.commit, validators, set);
    if (recorded) {
      const { header } = await getSignedHeader(get, height - 1);
      if (!equalBytes(headerHash(header), signed.header.lastBlockId.hash)) {
        throw refuted('header-hash-mismatch', `Header ${height - 1} is not the one that header ${height} links to.`, {
          height: height - 1,
        });
      }
      if (!equalBytes(header.appHash, held)) {
        throw refuted(
          'app-hash-conflict',
          `The parent holds another app hash for checkpoint ${recorded} than the one in the subnet's header ${height - 1}.`,
          {
            height: recorded,
            expected: upperHex(held),
            actual: upperHex(header.appHash),
          },
        );
      }
    }
    return { hash: report.hash, tally };
  });
  return proven({ height, hash }, side.why, {
    check: 'trust-from-parent',
    message: `The subnet's block ${height} is signed by more than 2/3 of the validators that the parent holds${recorded ? `, and follows the app hash that it holds for checkpoint ${recorded}` : ''}.`,
    facts: { hash: upperHex(hash), ...powersOf(tally) },
  });
}

/** The checkpoints of a tagged release name their blocks by hash, so the parent's newest is a trust root as it stands. */
async function trustFromCheckpoint(parent: Parent, side: Proven<LegacyOnParent>): Promise<Proven<TrustRoot>> {
  const { id, submitted: height } = side.value;
  if (!height) {
    throw unavailable(
      'not-submitted',
      `The parent holds no checkpoint of ${formatSubnetId(id)} yet, and so vouches for no block of it: give the subnet's own trust root.`,
    );
  }
  const hash = await committedHashOf(parent, side, height);
  const step = {
    check: 'trust-from-parent',
    message: `The parent's subnet actor accepted checkpoint ${height}, which names the subnet's block of that height.`,
    facts: { hash: upperHex(hash.value) },
  };
  return requireProven(derive({ height, hash: hash.value }, [side, hash], step));
}

/** A trust root for the subnet `id`, from the newest proven state of its parent. */
export async function trustFromParent(parent: Parent, id: SubnetId, sourcesOf: SourcesOf): Promise<Proven<TrustRoot>> {
  const at = (await parent.finalState?.())?.value.height;
  const side = await orLegacy<Reading<OnParent | LegacyOnParent>>(readOnParent(parent, id, at), () =>
    readLegacyOnParent(parent, id, at),
  );
  const { value, why } = requireProven(side);
  return 'layout' in value
    ? trustFromCheckpoint(parent, proven(value, why))
    : trustFromValidators(parent, proven(value, why), sourcesOf);
}
