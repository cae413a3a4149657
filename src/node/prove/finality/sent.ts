/**
 * Which cross-subnet messages a block sent, and which transaction sent each. Events say so, but
 * prove nothing: the proofs are the nonces before and after the block, the subnet's queue in
 * storage, and what a successful call to the gateway must have done.
 */
import { equalBytes, type Hex } from '../../../core/bytes.ts';
import { type Envelope, RESULT, subnetIdOf, tracingId } from '../../../core/ipc/envelope.ts';
import { batchHeightOf, OWN_GATEWAY, readQueued } from '../../../core/ipc/gateway.ts';
import { bottomUpHint, topDownHint, transferOf } from '../../../core/ipc/gateway-calls.ts';
import { equalSubnetIds, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, ifAvailable, type Reading, unproven } from '../../../core/reading.ts';
import { type Proven, proven, type Step } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentCall } from '../../client/parent.ts';
import { stateAfter } from '../reads/state.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { gatewayAddressOf, readOnParent } from './on-parent.ts';
import { gatewayOf, readSubnet } from './subnet.ts';

export interface Sent {
  /** The subnet that it leaves, going up, or heads for, going down. */
  readonly subnet: SubnetId;
  readonly direction: 'up' | 'down';
  /** Of the block that sent it: the subnet's going up, the parent's going down. */
  readonly height: number;
  /** Going down, `localNonce` is zero: no proof gives one message's. */
  readonly envelope: Reading<Envelope>;
  /** The transaction that sent it. A result that a subnet makes has none. */
  readonly transaction?: Reading<Hex>;
  /** Nothing else in the block could have sent a message. */
  readonly soleSender?: Proven<undefined>;
}

const BY_EVENT = 'Only an event says that this transaction sent this message, and no hash covers events.';

/** The bottom-up messages that block `height` queued, read from the gateway's storage. */
export async function queuedIn(chain: Chain, height: number): Promise<Proven<Envelope[]>> {
  const [before, after] = await Promise.all([
    height > 1 ? readSubnet(chain, height - 1) : undefined,
    readSubnet(chain, height),
  ]);
  const count = after.value.sentUp - (before?.value.sentUp ?? 0);
  const state = (await stateAfter(chain, height)).value;
  const envelopes = count ? await readQueued(gatewayOf(state), batchHeightOf(height, after.value.period), count) : [];
  return proven(envelopes, before?.why ?? [], after.why, {
    check: 'queued-messages',
    message: `Block ${height} raised the gateway's nonce by ${count}, and its storage holds those messages.`,
  });
}

const directStep = (call: ParentCall): Step => ({
  check: 'gateway-call',
  message: `Transaction ${call.hash} calls the gateway directly and succeeded, so the contract sent exactly this message.`,
});

const soleStep = (height: number): Step => ({
  check: 'sole-sender',
  message: `Nothing else in block ${height} could have sent a message: it is the only transaction that succeeded.`,
});

export async function sentUp(chain: Chain, height: number): Promise<Sent[]> {
  const queued = await queuedIn(chain, height);
  if (!queued.value.length) return [];
  const own = fendermintParent(chain);
  const [calls, logs, after, before, state] = await Promise.all([
    own.calls(height),
    own.logs(height),
    readSubnet(chain, height),
    height > 1 ? readSubnet(chain, height - 1) : undefined,
    stateAfter(chain, height),
  ]);
  const { id, appliedDown } = after.value;
  const gateway = [OWN_GATEWAY, (await state.value.actor(OWN_GATEWAY))?.delegated];
  const succeeded = calls.value.filter((call) => call.succeeded);
  const direct = succeeded.flatMap((call) => {
    const made =
      gateway.some((address) => address && equalBytes(address, call.to)) &&
      transferOf(id, call.from, call.value, call.input);
    return made ? { call, id: tracingId(made) } : [];
  });
  // A contract may send a message while it handles one from the parent.
  const sole = succeeded.length === 1 && before?.value.appliedDown === appliedDown ? succeeded[0] : undefined;

  function senderOf(envelope: Envelope): Reading<Hex> | undefined {
    const unnumbered = tracingId({ ...envelope, originalNonce: 0n });
    const at = direct.findIndex((one) => one.id === unnumbered);
    const call = at < 0 ? undefined : direct.splice(at, 1)[0]?.call;
    if (call) return derive(call.hash, [queued, calls], directStep(call));
    if (sole) return derive(sole.hash, [queued, calls], soleStep(height));
    const own = tracingId(envelope);
    const hinted = logs.find((log) => bottomUpHint(log) === own)?.transaction;
    return hinted && unproven(hinted, 'sender-from-event', BY_EVENT);
  }
  return queued.value.map((envelope) => ({
    subnet: id,
    direction: 'up',
    height,
    envelope: proven(envelope, queued.why),
    transaction: senderOf(envelope),
  }));
}

/** The nonces, `from` up to but not including `to`, that the parent's block `height` gave to messages for `id`. */
export async function noncesDown(
  parent: Parent,
  id: SubnetId,
  height: number,
): Promise<Reading<{ from: number; to: number }>> {
  const after = await readOnParent(parent, id, height);
  const before = after.value.genesisEpoch < height ? [await readOnParent(parent, id, height - 1)] : [];
  const [from, to] = [before[0]?.value.sentDown ?? 0, after.value.sentDown];
  return derive({ from, to }, [...before, after], {
    check: 'top-down-nonces',
    message: `Parent block ${height} raised the subnet's top-down nonce from ${from} to ${to}.`,
  });
}

/** What the parent's block `height` sent to the subnet `id`, as far as calls and events tell. */
export async function sentDown(parent: Parent, id: SubnetId, height: number): Promise<Sent[]> {
  const nonces = await noncesDown(parent, id, height);
  const { from, to } = nonces.value;
  if (from === to) return [];
  const [side, calls, logs] = await Promise.all([
    readOnParent(parent, id, height),
    parent.calls(height),
    ifAvailable(parent.logs(height)),
  ]);
  const parentId = parentSubnetId(id) as SubnetId;
  const place = { subnet: id, direction: 'down', height } as const;
  const succeeded = calls.value.filter((call) => call.succeeded);

  const direct = succeeded.flatMap((call): Sent[] => {
    const made =
      equalBytes(call.to, gatewayAddressOf(side.value)) && transferOf(parentId, call.from, call.value, call.input);
    if (!made || !equalSubnetIds(subnetIdOf(made.to.subnetId), id)) return [];
    const envelope = derive(made, [nonces, calls], directStep(call));
    return [{ ...place, envelope, transaction: derive(call.hash, [envelope]) }];
  });
  // Under a root chain only signed transactions run contracts.
  const alone = succeeded.length === 1 && parent.kind === 'cometbft' && !parentId.route.length;
  const sole = alone ? derive(undefined, [nonces, calls], soleStep(height)) : undefined;
  const hinted = (logs ?? []).flatMap((log): Sent[] => {
    const { transaction } = log;
    const envelope = topDownHint(log, id);
    if (!envelope || envelope.localNonce < from || envelope.localNonce >= to) return [];
    if (transaction && !succeeded.some(({ hash }) => hash === transaction)) return [];
    if (direct.some((one) => one.transaction?.value === transaction)) return [];
    const cause = envelope.kind === RESULT ? 'result' : 'message';
    return [
      {
        ...place,
        envelope: unproven(
          { ...envelope, localNonce: 0n },
          'message-from-event',
          `The parent keeps this ${cause} in no storage: only an event tells of it, and no hash covers events.`,
        ),
        transaction: transaction && unproven(transaction, 'sender-from-event', BY_EVENT),
        soleSender: sole?.verdict === 'verified' ? sole : undefined,
      },
    ];
  });
  return [...direct, ...hinted.slice(0, to - from - direct.length)];
}
