/** Parent finality coming down: what each `TopDownExec` names, and what it brought. */

import { type TopDownExec, topDownAmong } from '../../../core/ipc/chain-message.ts';
import { type PowerChange, readChanges } from '../../../core/ipc/validator-storage.ts';
import { derive, type Reading } from '../../../core/reading.ts';
import { type Proven, proven, refuted, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentBlock } from '../../client/parent.ts';
import { readTransactions } from '../explorer/transactions.ts';
import { compareParentHash, type ParentLink } from './link.ts';
import { readOnParent, subnetActorOf } from './on-parent.ts';
import { blocksSendingDown } from './recent.ts';
import { type Sent, sentDown } from './sent.ts';
import { readSubnet } from './subnet.ts';

/** The most parent blocks with messages that are opened for one `TopDownExec`. */
const MAX_BLOCKS_LISTED = 20;

export async function topDownExecIn(chain: Chain, height: number): Promise<Proven<TopDownExec | undefined>> {
  const { value, why } = await readTransactions(chain, height);
  return proven(
    topDownAmong(
      value.map(({ decoded }) => decoded),
      height,
    ),
    why,
  );
}

export interface TopDownStep {
  /** It made the parent heights above `previous` final, up to that of `block`. */
  readonly previous: number;
  readonly block: ParentBlock;
  /** The nonces that it applied: `from` up to but not including `to`. */
  readonly nonces: { readonly from: number; readonly to: number };
  /** The configuration numbers that it brought, likewise. */
  readonly numbers: { readonly from: number; readonly to: number };
}

/**
 * The `TopDownExec` of block `height`, or the proof that it has none. Its hash must be the parent's,
 * and the subnet's counters after it must equal the parent's after the block that it names. Both
 * gateways count by one, so then no message and no validator change was skipped or added.
 */
export async function readTopDown(
  chain: Chain,
  parent: Parent,
  height: number,
): Promise<Reading<TopDownStep | undefined>> {
  const exec = await topDownExecIn(chain, height);
  if (!exec.value) return proven(undefined, exec.why);
  const [before, after, block] = await Promise.all([
    height > 1 ? readSubnet(chain, height - 1) : undefined,
    readSubnet(chain, height),
    compareParentHash(parent, exec.value.height, exec.value.blockHash),
  ]);
  const { id, parentFinality, appliedDown, changes } = after.value;
  if (parentFinality !== exec.value.height) {
    throw unverified(
      'top-down-not-applied',
      `Block ${height} names parent block ${exec.value.height}, but the gateway stayed at ${parentFinality}.`,
    );
  }
  const side = await readOnParent(parent, id, parentFinality);
  if (side.value.sentDown !== appliedDown || side.value.changes.next !== changes.next) {
    // Filecoin files a block's events under the next one, so there the two may be a block apart.
    throw (side.verdict === 'verified' && parent.kind === 'cometbft' ? refuted : unverified)(
      'top-down-nonce-gap',
      `Up to its block ${parentFinality} the parent sent ${side.value.sentDown} messages and ${side.value.changes.next - 1} validator changes, but the subnet took ${appliedDown} and ${changes.next - 1}.`,
      { height },
    );
  }
  const step = {
    previous: before?.value.parentFinality || side.value.genesisEpoch,
    block: block.value,
    nonces: { from: before?.value.appliedDown ?? 0, to: appliedDown },
    numbers: { from: before?.value.changes.next ?? 1, to: changes.next },
  };
  return derive(step, [exec, ...(before ? [before] : []), after, block, side], {
    check: 'top-down-nonces',
    message: `After block ${height} the subnet has taken exactly as many messages and validator changes as the parent had sent up to its block ${parentFinality}.`,
    facts: { messages: appliedDown, changes: changes.next - 1 },
  });
}

export interface Covered {
  readonly messages: readonly Sent[];
  readonly changes: Reading<readonly PowerChange[]>;
}

/** What a step brought. A message that neither a call nor an event tells of is missing from the list. */
export async function readCovered(
  { parent, onParent }: ParentLink,
  { previous, block, nonces, numbers }: TopDownStep,
): Promise<Covered> {
  const { id } = onParent.value;
  const heights =
    nonces.to > nonces.from
      ? await blocksSendingDown(parent, id, { floor: previous, top: block.height }, MAX_BLOCKS_LISTED)
      : [];
  const messages = (await Promise.all(heights.reverse().map((height) => sentDown(parent, id, height)))).flat();
  // The parent forgets a change only once a later checkpoint has confirmed it.
  const state = await parent.stateAfter(block.height);
  const changes = await readChanges(subnetActorOf(state.value, id), numbers.from, numbers.to);
  return {
    messages,
    changes: derive(changes, [state], {
      check: 'change-log',
      message: `Hashes lead from that state root to the subnet actor's log of validator changes.`,
    }),
  };
}
