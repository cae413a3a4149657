/**
 * A subnet of a tagged release. No node serves the state that its app hash commits to, so all that is known
 * of its finality comes from its blocks, and from the block hashes in the checkpoints that its parent holds.
 */
import { equalBytes, upperHex } from '../../../core/bytes.ts';
import type { ChildRecord } from '../../../core/ipc/gateway.ts';
import {
  type LegacyActor,
  readCommittedHash,
  readLegacyActor,
  readLegacyChild,
} from '../../../core/ipc/legacy-storage.ts';
import { chainIdOfName, formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, ifAvailable, type Reading, unproven } from '../../../core/reading.ts';
import { failureOf, type Proven, refuted, unverified } from '../../../core/verdict.ts';
import type { Chain, VerifiedHeader } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { unlessUnavailable } from './link.ts';
import { finalStateOf, gatewayAddressOf, notOnParent, storageOf, subnetActorOf } from './on-parent.ts';

export interface LegacyOnParent extends LegacyActor, ChildRecord {
  readonly parentId: SubnetId;
  /** It is the parent's state after this block. */
  readonly height: number;
}

/** Like `readOnParent`, for the contracts of those releases. */
export async function readLegacyOnParent(parent: Parent, id: SubnetId, at?: number): Promise<Reading<LegacyOnParent>> {
  const state = await (at === undefined ? parent.newestState() : parent.stateAfter(at));
  const { height } = state.value;
  const storage = subnetActorOf(state.value, id);
  const parentId = parentSubnetId(id) as SubnetId;
  const actor = await readLegacyActor(storage, parentId);
  const child = actor && (await readLegacyChild(storageOf(state.value, gatewayAddressOf(actor)), id));
  if (!actor || !child) throw notOnParent(id, height);
  return derive({ ...actor, ...child, parentId, height }, [state], {
    check: 'parent-storage',
    message: `Hashes lead from the parent's state root after block ${height} to what its contracts, of ${actor.layout.releases}, hold for ${formatSubnetId(id)}.`,
    facts: { submitted: actor.submitted },
  });
}

/** What reading today's layout gives, or else an older one's. If neither fits, the first failure stands. */
export async function orLegacy<T>(current: Promise<T>, legacy: () => Promise<T>): Promise<T> {
  try {
    return await current;
  } catch (error) {
    const otherLayout = ['subnet-not-on-parent', 'storage-too-large'].includes(failureOf(error).reason);
    const found = otherLayout && (await ifAvailable(legacy()));
    if (!found) throw error;
    return found;
  }
}

export async function committedHashOf(
  parent: Parent,
  { value: side }: Reading<LegacyOnParent>,
  checkpoint: number,
): Promise<Reading<Uint8Array>> {
  const state = await parent.stateAfter(side.height);
  const hash = await readCommittedHash(subnetActorOf(state.value, side.id), side.layout, checkpoint);
  if (hash) return derive(hash, [state]);
  throw unverified('checkpoint-not-held', `The parent has no checkpoint for block ${checkpoint} where one should be.`);
}

export interface LegacyLink {
  readonly chain: Chain;
  readonly parent: Parent;
  readonly tip: Proven<VerifiedHeader>;
  /** Its `why` includes the check that ties the two chains together. */
  readonly onParent: Reading<LegacyOnParent>;
}

/** Those releases hash the subnet's id, in either spelling, into its chain id. A genesis may set another. */
const isNamedAfter = ({ tip, onParent }: LegacyLink): boolean =>
  (['f', 't'] as const).some(
    (prefix) => `${chainIdOfName(formatSubnetId(onParent.value.id, prefix))}` === tip.value.header.chainId,
  );

async function compareBlockHash(link: LegacyLink, checkpoint: number): Promise<Reading<unknown>> {
  const { chain, parent, onParent } = link;
  const [own, held] = await Promise.all([chain.header(checkpoint), committedHashOf(parent, onParent, checkpoint)]);
  const facts = { height: checkpoint, expected: upperHex(own.value.hash), actual: upperHex(held.value) };
  if (equalBytes(own.value.hash, held.value)) {
    return derive(undefined, [own, onParent, held], {
      check: 'parent-checkpoint-hash',
      message: `The parent's subnet actor holds a checkpoint with the hash of the subnet's own block ${checkpoint}.`,
      facts: { hash: facts.expected },
    });
  }
  const differs = `The parent's checkpoint ${checkpoint} names another block than this chain's`;
  if (!isNamedAfter(link))
    throw unverified('parent-mismatch', `${differs}, whose chain id is not that subnet's: it is another network.`);
  throw (held.verdict === 'verified' ? refuted : unverified)('checkpoint-hash-conflict', `${differs}.`, facts);
}

/** That the parent's checkpoint names this chain's block. It is unverified where no source has that block any more. */
export async function compareCheckpoint(link: LegacyLink, checkpoint: number): Promise<Reading<unknown>> {
  const compared = await unlessUnavailable(compareBlockHash(link, checkpoint));
  if (hasValue(compared)) return compared;
  const message = `The parent has checkpoint ${checkpoint}, but it could not be compared with the subnet's own block. ${compared.message}`;
  return unproven(undefined, 'parent-not-compared', message);
}

/** The newest checkpoint on the parent whose block the subnet's sources have reached, or zero. */
export function sharedCheckpoint({ tip, onParent }: LegacyLink): number {
  const [{ height }, { submitted, period }] = [tip.value.header, onParent.value];
  return submitted <= height ? submitted : height - (height % period);
}

function compareName(link: LegacyLink): Reading<unknown> {
  const { chainId } = link.tip.value.header;
  const name = formatSubnetId(link.onParent.value.id);
  if (!isNamedAfter(link))
    return unproven(
      undefined,
      'parent-not-compared',
      `Before its first checkpoint, nothing shows that this chain is ${name}.`,
    );
  return derive(undefined, [link.tip], {
    check: 'chain-id',
    message: `The chain id ${chainId} is the one that follows from the name ${name}.`,
  });
}

/** The chain cannot say which subnet it is, so `id` is only taken once the parent's record matches the chain. */
export async function readLegacyLink(chain: Chain, parent: Parent, id: SubnetId, at?: number): Promise<LegacyLink> {
  const [tip, side] = await Promise.all([chain.tip(), readLegacyOnParent(parent, id, at)]);
  const link = { chain, parent, tip, onParent: side };
  const shared = sharedCheckpoint(link);
  const tie = shared ? await compareCheckpoint(link, shared) : compareName(link);
  return { ...link, onParent: derive(side.value, [side, tie]) };
}

/** The same link as of the parent's final state, and the parent's final height. */
export async function finalLegacyLink(link: LegacyLink): Promise<{ final: Reading<number>; link: LegacyLink }> {
  const { chain, parent, onParent } = link;
  const { final, height } = await finalStateOf(parent);
  const { id, height: newest } = onParent.value;
  return { final, link: height >= newest ? link : await readLegacyLink(chain, parent, id, height) };
}
