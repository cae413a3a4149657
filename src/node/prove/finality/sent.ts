/**
 * Which cross-subnet messages a block sent, and which transaction sent each. Events say so, but
 * prove nothing: the proofs are the nonces before and after the block, the subnet's queue in
 * storage, and what a successful call to the gateway must have done.
 */
import { equalBytes, type Hex } from '../../../core/bytes.ts';
import { addressId, fromEthAddress } from '../../../core/fvm/address.ts';
import { type Envelope, subnetIdOf, tracingId } from '../../../core/ipc/envelope.ts';
import { batchHeightOf, OWN_GATEWAY, readQueued } from '../../../core/ipc/gateway.ts';
import { bottomUpHint, type Transfer, topDownHint, transferOf } from '../../../core/ipc/gateway-calls.ts';
import type { Span } from '../../../core/ipc/results.ts';
import { equalSubnetIds, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, ifAvailable, orFailure, type Reading, unproven } from '../../../core/reading.ts';
import { type Failure, failureOf, type Proven, proven, type Step, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentCall } from '../../client/parent.ts';
import { stateAfter } from '../reads/state.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { gatewayAddressOf, type OnParent, readOnParent } from './on-parent.ts';
import { gatewayOf, readSubnet } from './subnet.ts';

export interface Sent {
  /** The subnet that it leaves, going up, or enters first, going down. */
  readonly subnet: SubnetId;
  readonly direction: 'up' | 'down';
  /** Of the block that sent it: the subnet's going up, the parent's going down. */
  readonly height: number;
  /** Going down, `localNonce` is zero. */
  readonly envelope: Reading<Envelope>;
  /** Going down, its nonce lies in this span. That is as sure as the envelope. */
  readonly nonces?: Span;
  /** The transaction that sent it. A result that a subnet makes has none. */
  readonly transaction?: Reading<Hex>;
  /** That transaction called the gateway itself, so it sent nothing else, and its sender is an account. */
  readonly direct?: Reading<undefined>;
  /** Nothing else in the block could have sent a message. It took these nonces in all. */
  readonly soleSender?: Proven<Span>;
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
  message: `Transaction ${call.hash} calls the gateway directly and succeeded, so the contract sent this message and no other.`,
});

const soleStep = (height: number): Step => ({
  check: 'sole-sender',
  message: `Nothing else in block ${height} could have sent it: every other transaction failed, or sent a message of its own.`,
});

export async function sentUp(chain: Chain, height: number): Promise<Sent[]> {
  const queued = await queuedIn(chain, height);
  if (!queued.value.length) return [];
  const own = fendermintParent(chain);
  const [calls, logs, after, before, state] = await Promise.all([
    own.calls(height),
    ifAvailable(own.logs(height)),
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
    return made && !made.inToken ? { call, id: tracingId(made.envelope) } : [];
  });
  const others = succeeded.filter((call) => !direct.some((one) => one.call === call));
  // A contract may send a message while it handles one from the parent.
  const sole = others.length === 1 && before?.value.appliedDown === appliedDown ? others[0] : undefined;

  function senderOf(envelope: Envelope): Pick<Sent, 'transaction' | 'direct'> {
    const unnumbered = tracingId({ ...envelope, originalNonce: 0n });
    const at = direct.findIndex((one) => one.id === unnumbered);
    const call = at < 0 ? undefined : direct.splice(at, 1)[0]?.call;
    if (call) {
      const called = derive(undefined, [queued, calls], directStep(call));
      return { transaction: derive(call.hash, [called]), direct: called };
    }
    if (sole) return { transaction: derive(sole.hash, [queued, calls], soleStep(height)) };
    const own = tracingId(envelope);
    const hinted = logs?.find((log) => bottomUpHint(log) === own)?.transaction;
    return { transaction: hinted && unproven(hinted, 'sender-from-event', BY_EVENT) };
  }
  return queued.value.map((envelope) => ({
    subnet: id,
    direction: 'up',
    height,
    envelope: proven(envelope, queued.why),
    ...senderOf(envelope),
  }));
}

/** What the parent's block `height` did to its counts for the subnet `id`. */
export interface Tally extends Span {
  readonly after: OnParent;
  /** The value that it sent down. Unknown where it also took value in from the subnet. */
  readonly value?: bigint;
}

/** The nonces that the parent's block `height` gave to messages for `id`. */
export async function noncesDown(parent: Parent, id: SubnetId, height: number): Promise<Reading<Tally>> {
  const after = await readOnParent(parent, id, height);
  const before = after.value.genesisEpoch < height ? await readOnParent(parent, id, height - 1) : undefined;
  const [from, to] = [before?.value.sentDown ?? 0, after.value.sentDown];
  const value =
    before?.value.appliedUp === after.value.appliedUp ? after.value.circulating - before.value.circulating : undefined;
  return derive({ from, to, after: after.value, value }, before ? [before, after] : [after], {
    check: 'top-down-nonces',
    message: `Parent block ${height} raised the subnet's top-down nonce from ${from} to ${to}.`,
  });
}

export interface Told {
  readonly envelope: Envelope;
  readonly transaction?: Hex;
}

/** What the events of the parent's block `height` say that it sent to a subnet. Only Filecoin commits to events. */
export async function eventsDown(parent: Parent, side: OnParent, height: number): Promise<Reading<Told[]>> {
  const committed = parent.provenLogs && (await ifAvailable(parent.provenLogs(height)));
  const logs = committed?.value ?? (await ifAvailable(parent.logs(height))) ?? [];
  const gateway = gatewayAddressOf(side);
  // Any contract can emit such an event. A log names no actor id, so a gateway that is known by one cannot be told.
  const named = addressId(gateway) === undefined;
  const told = logs.flatMap((log) => {
    const envelope = (!named || equalBytes(fromEthAddress(log.address), gateway)) && topDownHint(log, side.id);
    return envelope ? { envelope, transaction: log.transaction } : [];
  });
  return committed && named
    ? derive(told, [committed])
    : unproven(told, 'message-from-event', 'Only an event of the parent tells of it, and nothing proves that event.');
}

interface Deposit extends Transfer {
  readonly call: ParentCall;
}

/** The values of a block's direct deposits. A token may take a fee, so its amounts need the supply to bear them out. */
function valuesOf(deposits: readonly Deposit[], tally: Tally | undefined, alone: boolean): bigint[] | undefined {
  const offered = deposits.map(({ envelope }) => envelope.value);
  if (!deposits.some(({ inToken }) => inToken)) return offered;
  if (!tally?.value || tally.to - tally.from !== deposits.length) return undefined;
  if (offered.reduce((sum, value) => sum + value) === tally.value) return offered;
  return alone ? [tally.value] : undefined;
}

export interface Sending {
  readonly sent: readonly Sent[];
  /** How many more messages the nonces count. Unknown where the parent's state of that block is gone. */
  readonly untold?: number;
}

function fromEvent(place: Pick<Sent, 'subnet' | 'direction' | 'height'>, told: Reading<Told>): Sent {
  const { envelope, transaction } = told.value;
  const nonce = Number(envelope.localNonce);
  const byEvent = (hash: Hex) =>
    told.verdict === 'verified' ? derive(hash, [told]) : unproven(hash, 'sender-from-event', BY_EVENT);
  return {
    ...place,
    envelope: derive({ ...envelope, localNonce: 0n }, [told]),
    nonces: { from: nonce, to: nonce + 1 },
    transaction: transaction && byEvent(transaction),
  };
}

async function toldOnly(parent: Parent, side: OnParent, height: number, lack: Failure): Promise<Sending> {
  const events = lack.verdict === 'unavailable' ? await eventsDown(parent, side, height) : undefined;
  if (!events?.value.length) throw new VerdictError(lack);
  const place = { subnet: side.id, direction: 'down', height } as const;
  return { sent: events.value.map((one) => fromEvent(place, derive(one, [events]))) };
}

/**
 * What the parent's block `height` sent to the subnet `id`, as far as calls and events tell.
 * With the subnet's `newest` side it also answers where that block's state is gone.
 */
export async function readSending(parent: Parent, id: SubnetId, height: number, newest?: OnParent): Promise<Sending> {
  if (newest && height < newest.genesisEpoch) return { sent: [], untold: 0 };
  const tally = await noncesDown(parent, id, height).catch((error) => {
    if (!newest || failureOf(error).verdict !== 'unavailable') throw error;
    return undefined;
  });
  const count = tally && tally.value.to - tally.value.from;
  if (count === 0) return { sent: [], untold: 0 };
  const side = tally?.value.after ?? (newest as OnParent);
  // A node that has dropped a state may have dropped the block's messages with it, and still have its events.
  const calls = tally ? await parent.calls(height) : await orFailure(parent.calls(height));
  if (!hasValue(calls)) return toldOnly(parent, side, height, calls);
  const basis = tally ? [tally, calls] : [calls];
  const parentId = parentSubnetId(id) as SubnetId;
  const place = { subnet: id, direction: 'down', height } as const;
  const succeeded = calls.value.filter((call) => call.succeeded);
  // Under a root chain only signed transactions run contracts.
  const alone = succeeded.length === 1 && parent.kind === 'cometbft' && !parentId.route.length;

  const deposits = succeeded.flatMap((call): Deposit[] => {
    const made = equalBytes(call.to, gatewayAddressOf(side)) && transferOf(parentId, call.from, call.value, call.input);
    return made && equalSubnetIds(subnetIdOf(made.envelope.to.subnetId), id) ? [{ ...made, call }] : [];
  });
  const values = valuesOf(deposits, tally?.value, alone);
  const events = values && deposits.length === count ? undefined : await eventsDown(parent, side, height);
  const inBlock = ({ envelope: { localNonce }, transaction }: Told): boolean =>
    (!tally || (localNonce >= tally.value.from && localNonce < tally.value.to)) &&
    (!transaction || succeeded.some(({ hash }) => hash === transaction));
  const told = [...new Map(events?.value.filter(inBlock).map((one) => [one.envelope.localNonce, one])).values()];

  const direct = deposits.flatMap(({ envelope, call }, index): Sent[] => {
    const value = values?.[index];
    const event = told.find(({ transaction }) => transaction === call.hash);
    // Where the supply does not settle a token's amount, an event that is proven, or that tells of a fee, goes first.
    if (!value && event && (events?.verdict === 'verified' || event.envelope.value !== envelope.value)) return [];
    const called = derive(undefined, basis, directStep(call));
    return [
      {
        ...place,
        envelope: value
          ? derive({ ...envelope, value }, [called])
          : unproven(
              envelope,
              'amount-unconfirmed',
              'A token may take a fee, and nothing shows yet that this amount went in.',
            ),
        nonces: tally && { from: tally.value.from + index, to: tally.value.to - (deposits.length - 1 - index) },
        transaction: derive(call.hash, [called]),
        direct: called,
      },
    ];
  });
  const sole = alone && tally ? derive(tally.value, basis, soleStep(height)) : undefined;
  const hinted = told
    .filter(({ transaction }) => !direct.some((one) => one.transaction?.value === transaction))
    .slice(0, count && count - direct.length)
    .map((one) => ({
      ...fromEvent(place, derive(one, [events as Reading<unknown>, ...basis])),
      soleSender: sole?.verdict === 'verified' ? sole : undefined,
    }));
  return { sent: [...direct, ...hinted], untold: count && count - direct.length - hinted.length };
}

export const sentDown = async (parent: Parent, id: SubnetId, height: number): Promise<readonly Sent[]> =>
  (await readSending(parent, id, height)).sent;
