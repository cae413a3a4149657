/** A subnet and a parent belong together only if each holds the other's hashes. */
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import { readFinalHash } from '../../../core/ipc/gateway.ts';
import { readHeldAppHash } from '../../../core/ipc/subnet-actor.ts';
import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, type Reading, unproven } from '../../../core/reading.ts';
import {
  type Failure,
  failureOf,
  type Proven,
  refuted,
  unavailable,
  unverified,
  VerdictError,
} from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentBlock } from '../../client/parent.ts';
import { stateAfter } from '../reads/state.ts';
import { foreseeLink } from './foresee.ts';
import { type OnParent, readOnParent, subnetActorOf } from './on-parent.ts';
import { gatewayOf, readSubnet, type SubnetState } from './subnet.ts';

export interface ParentLink {
  readonly chain: Chain;
  readonly parent: Parent;
  /** The subnet's newest provable state. */
  readonly subnet: Proven<SubnetState>;
  /** The parent's. Its `why` includes the checks that tie the two chains together. */
  readonly onParent: Reading<OnParent>;
  /**
   * The two comparisons that tie them: the newest app hash that both have, and the parent block that
   * the subnet has as final. A `Failure` without a value could not be made, so a conflict there would
   * go unseen. One is absent while there is nothing to compare.
   */
  readonly ties: { readonly appHash?: Tie; readonly parentHash?: Tie };
}

type Tie = Reading<unknown> | Failure;

/** What only an unproven source contradicts is not refuted. */
const conflict = (witness: Reading<unknown>): typeof refuted => (witness.verdict === 'verified' ? refuted : unverified);

/** Requires that the parent, after its block `at`, holds the subnet's own app hash for a checkpoint. */
export async function compareAppHash(
  { chain, parent }: Pick<ParentLink, 'chain' | 'parent'>,
  id: SubnetId,
  checkpoint: number,
  at: number,
): Promise<Reading<Uint8Array>> {
  const [own, state] = await Promise.all([chain.header(checkpoint + 1), parent.stateAfter(at)]);
  const held = await readHeldAppHash(subnetActorOf(state.value, id), checkpoint);
  const { appHash } = own.value.header;
  if (!equalBytes(held, appHash)) {
    throw conflict(state)(
      'app-hash-conflict',
      `The parent holds another app hash for checkpoint ${checkpoint} than the one in the subnet's own header ${checkpoint + 1}.`,
      { height: checkpoint, expected: upperHex(appHash), actual: upperHex(held) },
    );
  }
  return derive(held, [own, state], {
    check: 'parent-app-hash',
    message: `The parent's subnet actor holds the app hash of the subnet's own header ${checkpoint + 1}.`,
    facts: { appHash: upperHex(appHash) },
  });
}

/** Requires that the parent's block at `height` has the hash by which the subnet named it. */
export async function compareParentHash(
  parent: Parent,
  height: number,
  named: Uint8Array,
): Promise<Reading<ParentBlock>> {
  const block = await parent.block(height);
  if (!block.value || !equalBytes(block.value.hash, named)) {
    throw conflict(block)(
      'parent-hash-conflict',
      `The subnet took parent block ${height} as final, but the parent has ${block.value ? 'another block' : 'a null round'} at that height.`,
      { height, expected: block.value ? upperHex(block.value.hash) : 'none', actual: upperHex(named) },
    );
  }
  return derive(block.value, [block], {
    check: 'parent-block-hash',
    message: `Parent block ${height} has the hash by which the subnet took it as final.`,
    facts: { hash: upperHex(named) },
  });
}

/** Requires that the parent block which the subnet had as final in a state is the parent's own. */
export async function compareFinality(
  { chain, parent }: Pick<ParentLink, 'chain' | 'parent'>,
  subnet: Proven<SubnetState>,
): Promise<Reading<ParentBlock>> {
  const { height, parentFinality } = subnet.value;
  const named = await readFinalHash(gatewayOf((await stateAfter(chain, height)).value), parentFinality);
  const block = await compareParentHash(parent, parentFinality, named);
  return derive(block.value, [subnet, block]);
}

const mismatch = (what: string, own: string | number, held: string | number): VerdictError =>
  unverified(
    'parent-mismatch',
    `The subnet's ${what} is ${own}, but the given parent knows it with ${held}: it is another network.`,
  );

/** A comparison, or why no source has what it needs. A conflict still rejects. */
export const unlessUnavailable = <T>(work: Promise<T>): Promise<T | Failure> =>
  work.catch((error) => {
    const failure = failureOf(error);
    if (failure.verdict !== 'unavailable') throw error;
    return failure;
  });

async function tieParentHash(chains: Pick<ParentLink, 'chain' | 'parent'>, subnet: Proven<SubnetState>): Promise<Tie> {
  const { parentFinality } = subnet.value;
  const { height } = (await chains.parent.head()).value;
  if (parentFinality <= height) return compareFinality(chains, subnet);
  throw unavailable(
    'parent-behind',
    `The subnet has taken parent block ${parentFinality} as final, but the parent's sources end at ${height}.`,
  );
}

/** What the parent's figures rest on. One comparison is enough, and with none they are unverified. */
function tiedBy({ appHash, parentHash }: ParentLink['ties']): Reading<unknown>[] {
  // A block that is not final on the parent yet adds nothing, and takes nothing from what is proven.
  if (hasValue(appHash)) return parentHash?.verdict === 'verified' ? [appHash, parentHash] : [appHash];
  if (hasValue(parentHash)) return [parentHash];
  const lack = appHash ?? parentHash;
  if (!lack) return [];
  if (lack.reason === 'parent-behind') throw new VerdictError(lack);
  const message = `No hash that ties this parent to the subnet could be compared. ${lack.message}`;
  return [unproven(undefined, 'parent-not-compared', message)];
}

/** Reads both sides at their newest provable state, and checks that they belong together. */
export async function readLink(chain: Chain, parent: Parent): Promise<ParentLink> {
  foreseeLink(chain, parent);
  const subnet = await readSubnet(chain);
  const { id, height, period, checkpointed, parentFinality } = subnet.value;
  const [side, { value: next }] = await Promise.all([readOnParent(parent, id), chain.header(height + 1)]);
  if (side.value.chainId !== next.header.chainId) throw mismatch('chain id', next.header.chainId, side.value.chainId);
  if (side.value.period !== period) throw mismatch('checkpoint period', period, side.value.period);

  // Either source may be behind the other, so each check takes the newest point that both have.
  const shared = Math.min(side.value.submitted, checkpointed);
  const chains = { chain, parent };
  const appHash = shared ? unlessUnavailable(compareAppHash(chains, id, shared, side.value.height)) : undefined;
  const parentHash = parentFinality ? unlessUnavailable(tieParentHash(chains, subnet)) : undefined;
  // Each needs a header of another chain, so they go together. Where both fail, it is the first that tells.
  await Promise.allSettled([appHash, parentHash]);
  const ties = { appHash: await appHash, parentHash: await parentHash };
  return { ...chains, subnet, ties, onParent: derive(side.value, [side, subnet, ...tiedBy(ties)]) };
}

/** The figures that say how far things have come. Heights are the subnet's, but for `parentFinality`. */
export function figuresOf({ subnet: { value: own }, onParent: { value: held } }: ParentLink) {
  return {
    committed: own.height + 1,
    checkpointed: own.checkpointed,
    submitted: held.submitted,
    recorded: held.recorded,
    parentFinality: own.parentFinality,
    pendingMessages: Math.max(0, own.sentUp - held.appliedUp),
    pendingTopDown: Math.max(0, held.sentDown - own.appliedDown),
    parentHeight: held.height,
  };
}
