/** What a transaction did and what it cost. */

import type { Message } from '../../../core/ipc/chain-message.ts';
import { type FeeSplit, splitFee } from '../../../core/ipc/gas-market.ts';
import { type Log, logsOf } from '../../../core/ipc/logs.ts';
import { type CreatedContract, createdContract, returnDataOf } from '../../../core/ipc/outcome.ts';
import { checkSender } from '../../../core/ipc/sender.ts';
import type { Unproven } from '../../../core/reading.ts';
import { type Failure, failureOf, type Proven, proven, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readEvents } from '../reads/block.ts';
import { gasMarketAfter } from './gas.ts';
import { type Executed, readExecuted, type Transaction } from './transactions.ts';

export interface Receipt {
  readonly code: number;
  readonly data: Uint8Array;
  /** What the EVM returned or reverted with. Absent where `data` is some other CBOR. */
  readonly output: Uint8Array | undefined;
  readonly gasUsed: bigint;
  readonly created: CreatedContract | undefined;
}

/** What a source says about a transaction and no hash covers. */
export interface NodeAccount {
  readonly logs: readonly Log[];
  /** The node's words on a failure. */
  readonly info: string;
}

export interface Fee extends FeeSplit {
  readonly baseFee: bigint;
}

export async function readReceipt(chain: Chain, { height, index, decoded }: Transaction): Promise<Proven<Receipt>> {
  const { value, why } = await readExecuted(chain, height);
  const { result } = value[index] as Executed;
  const { code, data, gasUsed } = result;
  const created = decoded.kind === 'signed' ? createdContract(decoded.message, result) : undefined;
  return proven({ code, data, output: returnDataOf(data), gasUsed, created }, why);
}

export async function readNodeAccount(chain: Chain, { height, index }: Transaction): Promise<Unproven<NodeAccount>> {
  const claimed = await readEvents(chain, height);
  const { events = [], info = '' } = claimed.value.transactions[index] ?? {};
  return { ...claimed, value: { logs: logsOf(events), info } };
}

/** The fee of a signed message of block `height`, from the proven base fee and gas. */
export async function readFee(
  chain: Chain,
  height: number,
  message: Message,
  receipt: Proven<Receipt>,
): Promise<Proven<Fee>> {
  // The VM takes its first base fee from the genesis file, and only later ones from the gas market.
  if (height === 1)
    throw unverified('genesis-base-fee', 'The base fee of block 1 is in no state that a header proves.');
  const { value, why } = await gasMarketAfter(chain, height - 1);
  const { baseFee } = value;
  return proven({ ...splitFee(message, receipt.value.gasUsed, baseFee), baseFee }, why, receipt.why, {
    check: 'fee-split',
    message: "The fee follows from that base fee, the gas used and the message's own bid, by the Filecoin VM's rule.",
    facts: { baseFee: String(baseFee), gasUsed: String(receipt.value.gasUsed) },
  });
}

/**
 * The sender's signature. A block can hold a message whose signature is bad, which then fails: that
 * is a fact about the message, and no source is charged with it.
 */
export function judgeSender({ value, why }: Proven<Transaction>): Proven<Uint8Array> | Failure | undefined {
  if (value.decoded.kind !== 'signed') return undefined;
  try {
    const { publicKey, step } = checkSender(value.decoded, value.header.chainId);
    return proven(publicKey, why, step);
  } catch (error) {
    return failureOf(error);
  }
}
