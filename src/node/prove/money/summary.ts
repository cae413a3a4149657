/** What a transaction moved: across subnets, in tokens, and through contracts. */
import { equalBytes, type Hex } from '../../../core/bytes.ts';
import type { Message } from '../../../core/ipc/chain-message.ts';
import { describeParty } from '../../../core/ipc/envelope.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { OWN_GATEWAY } from '../../../core/ipc/gateway.ts';
import { transferOf } from '../../../core/ipc/gateway-calls.ts';
import type { Crossing, Moved } from '../../../core/money/sentence.ts';
import type { Metadata } from '../../../core/money/token.ts';
import { derive, hasValue, mapValue, orFailure, type Reading, together, unproven } from '../../../core/reading.ts';
import { type Proven, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readReceipt } from '../explorer/receipts.ts';
import type { Transaction } from '../explorer/transactions.ts';
import { stateAfter } from '../reads/state.ts';
import { TokenReader } from './tokens.ts';
import { BlockTransfers, type CheckedTransfer, readPayments, runsNoCode } from './transfers.ts';

/** The most token transfers of one transaction that are checked and listed. */
const MAX_TRANSFERS = 100;

/** The transfer that a message of block `height` sent if it succeeded, where it calls the gateway directly. */
export async function readCrossing(chain: Chain, height: number, message: Message): Promise<Crossing | undefined> {
  const input = calldataOf(message);
  // Seen from a root, a release has no route, which tells it from a deposit.
  const sent = input && transferOf({ root: 0n, route: [] }, message.from, message.value, input);
  if (!sent) return undefined;
  const gateway = await (await stateAfter(chain, height)).value.actor(OWN_GATEWAY);
  if (![OWN_GATEWAY, gateway?.delegated].some((form) => form && equalBytes(form, message.to))) return undefined;
  const { to } = sent.envelope;
  const { subnet, address } = describeParty(to);
  return { subnet: to.subnetId.route.length ? subnet : 'parent', to: address, inToken: sent.inToken };
}

export function movedOf(
  { from, to, amount, token, standard, id, disagrees }: CheckedTransfer,
  metadata: Metadata,
): Moved {
  return {
    from,
    to,
    amount: `${amount}`,
    token: { ...metadata, address: token, standard },
    id: id?.toString(),
    disagrees,
  };
}

/** Gives transfers their tokens' names, and asks each token once. */
export class Namer {
  readonly #known = new Map<Hex, Promise<Reading<Metadata>>>();
  readonly #chain: Chain;

  constructor(chain: Chain) {
    this.#chain = chain;
  }

  async #read(token: Hex, height: number): Promise<Reading<Metadata>> {
    const read = await orFailure(new TokenReader(this.#chain, height, token).metadata());
    if (hasValue(read)) return read;
    this.#known.delete(token);
    if (read.verdict === 'refuted') throw new VerdictError(read);
    return unproven({}, 'token-unchecked', `The token ${token} could not be asked for its name. ${read.message}`);
  }

  async name(transfer: Reading<CheckedTransfer>, height: number): Promise<Reading<Moved>> {
    const { token } = transfer.value;
    const asked = this.#known.get(token) ?? this.#read(token, height);
    this.#known.set(token, asked);
    const metadata = await asked;
    return derive(movedOf(transfer.value, metadata.value), [transfer, metadata]);
  }
}

export interface Moves {
  /** Token transfers, then the payments of contracts. */
  readonly moves: readonly Reading<Moved>[];
  /** Proven if none can be missing. */
  readonly whole: Reading<unknown>;
}

export async function readMoves(chain: Chain, found: Proven<Transaction>): Promise<Moves> {
  const { height, index, decoded } = found.value;
  const receipt = await readReceipt(chain, found.value);
  if (receipt.value.code) return { moves: [], whole: receipt };
  const plain = decoded.kind === 'signed' ? await runsNoCode(chain, decoded.message, height) : undefined;
  if (plain?.value) return { moves: [], whole: together(receipt, plain) };
  const block = await BlockTransfers.read(chain, height, (one) => one.index === index);
  const payments = await readPayments(chain, found);
  const namer = new Namer(chain);
  let count = 0;
  const checked = await block.checked(index, () => ++count <= MAX_TRANSFERS);
  const tokens = await Promise.all(checked.map((transfer) => namer.name(transfer, height)));
  const paid = payments?.value.map((one) => mapValue(payments, () => ({ ...one, amount: `${one.amount}` }))) ?? [];
  const moves = [...tokens, ...paid];
  if (payments && count <= MAX_TRANSFERS)
    return { moves, whole: derive(undefined, [payments, block.logged[index] as Reading<unknown>]) };
  const message = payments
    ? `Of its ${count} token transfers, the first ${MAX_TRANSFERS} are listed.`
    : 'No replay proves all that it did, so tokens and payments by contracts may be missing here.';
  return { moves, whole: unproven(undefined, 'transfers-missing', message) };
}
