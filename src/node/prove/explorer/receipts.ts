/** What a transaction did and what it cost. */

import type { Message } from '../../../core/ipc/chain-message.ts';
import { type FeeSplit, splitFee } from '../../../core/ipc/gas-market.ts';
import { type Log, logsOf } from '../../../core/ipc/logs.ts';
import { type CreatedContract, createdContract, returnDataOf } from '../../../core/ipc/outcome.ts';
import { checkSender } from '../../../core/ipc/sender.ts';
import { type Failure, failureOf, type Proven, proven, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readResults } from '../reads/block.ts';
import { gasMarketAfter } from './gas.ts';
import type { Transaction } from './transactions.ts';

export interface Receipt {
  readonly code: number;
  readonly data: Uint8Array;
  /** What the EVM returned or reverted with. Absent where `data` is some other CBOR. */
  readonly output: Uint8Array | undefined;
  readonly gasUsed: bigint;
  readonly created: CreatedContract | undefined;
}

/** What a source says about a transaction and no hash covers. It is never part of a proven value. */
export interface Hearsay {
  readonly logs: readonly Log[];
  /** The node's account of a failure. */
  readonly info: string;
  readonly verdict: Failure;
}

export type FullReceipt = Proven<Receipt> & { readonly hearsay: Hearsay };

export interface Fee extends FeeSplit {
  readonly baseFee: bigint;
}

export async function readReceipt(chain: Chain, { height, index, decoded }: Transaction): Promise<FullReceipt> {
  const { value, why } = await readResults(chain, height);
  const result = value.transactions[index];
  if (!result)
    throw unverified('result-missing', `Block ${height} has no result for transaction ${index}.`, { height });
  const { code, data, gasUsed, info, events } = result;
  const created = decoded.kind === 'signed' ? createdContract(decoded.message, result) : undefined;
  const message = "No hash covers a transaction's logs or its node's message, so these are a source's word.";
  const verdict: Failure = { verdict: 'unverified', reason: 'events-unproven', message, source: value.source };
  return Object.assign(proven({ code, data, output: returnDataOf(data), gasUsed, created }, why), {
    hearsay: { logs: logsOf(events), info, verdict },
  });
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

/** The empty list of logs of a transaction that failed. */
export function noLogsIfFailed({ value, why }: Proven<{ readonly code: number }>): Proven<never[]> | undefined {
  const message = 'The transaction failed, and the Filecoin VM drops the events of a message that fails.';
  return value.code ? proven([], why, { check: 'failed-no-events', message }) : undefined;
}

export function isSignedBySender({ decoded, header }: Transaction): boolean {
  try {
    return decoded.kind === 'signed' && !!checkSender(decoded, header.chainId);
  } catch (error) {
    return !failureOf(error);
  }
}
