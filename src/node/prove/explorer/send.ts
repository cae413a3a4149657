/** Sends a transaction that was signed elsewhere. Sextant never holds a private key. */

import { transactionHash } from '../../../core/cometbft/hashes.ts';
import { toGas } from '../../../core/fvm/kernel/gas.ts';
import { PRICES } from '../../../core/fvm/kernel/prices.ts';
import {
  decodeChainMessage,
  encodeMessage,
  type Message,
  type SignedMessage,
} from '../../../core/ipc/chain-message.ts';
import { type EthTransaction, ethTransactionOf } from '../../../core/ipc/eth-transaction.ts';
import { parseHexOrBase64 } from '../../../core/ipc/keys.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';
import { fromRawEthTransaction, MAX_TRANSACTION_BYTES } from '../../../core/ipc/raw-transaction.ts';
import { checkSender } from '../../../core/ipc/sender.ts';
import type { Reason } from '../../../core/verdict.ts';
import { type Failure, failureOf, InputError, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readAccount } from '../reads/state.ts';
import { gasMarketAfter } from './gas.ts';

export interface Outgoing {
  readonly bytes: Uint8Array;
  /** CometBFT's hash. */
  readonly hash: Uint8Array;
  readonly signed: SignedMessage;
  readonly eth: EthTransaction | undefined;
}

function fromChainMessage(bytes: Uint8Array, chainId: string): Omit<Outgoing, 'hash'> {
  const signed = decodeChainMessage(bytes);
  if (signed.kind === 'unknown') throw new InputError(signed.problem);
  if (signed.kind === 'top-down') throw new InputError('Only a proposer can add a top-down finality to a block.');
  try {
    checkSender(signed, chainId);
  } catch (error) {
    // A signature that Sextant cannot check is left to the node.
    const failure = failureOf(error);
    if (failure.verdict === 'refuted') throw new InputError(failure.message);
  }
  return { bytes, signed, eth: ethTransactionOf(signed, chainId) };
}

/** Reads a raw signed Ethereum transaction or a signed chain message, in hex or base64, and checks its signature. */
export function prepareTransaction(text: string, chainId: string): Outgoing {
  if (text.length > 3 * MAX_TRANSACTION_BYTES)
    throw new InputError('The transaction is larger than the limit of 1 MiB.');
  const given = parseHexOrBase64(text.trim().replace(/^(["'])(.*)\1$/s, '$2'), 'The transaction');
  if (given.length === 32) {
    throw new InputError('That is 32 bytes: a hash or a private key, not a transaction. Never paste a private key.');
  }
  if (given.length > MAX_TRANSACTION_BYTES) throw new InputError('The transaction is larger than the limit of 1 MiB.');
  // A chain message is a CBOR map of one entry, and no Ethereum transaction starts with that byte.
  const outgoing = given[0] === 0xa1 ? fromChainMessage(given, chainId) : fromRawEthTransaction(given, chainId);
  return { ...outgoing, hash: transactionHash(outgoing.bytes) };
}

/** A source's answer, which proves nothing either way: only a verified block shows that it was sent. */
export function broadcast(chain: Chain, { bytes }: Outgoing): Promise<{ accepted: boolean; answer: Failure }> {
  return chain.ask(async (get, sourceName) => {
    const { code, log } = await get('broadcastTransaction', { bytes }).catch((error) => {
      if (!failureOf(error).message.includes('tx already exists in cache')) throw error;
      return { code: 0, log: '' };
    });
    const [reason, message]: [Reason, string] = code
      ? ['broadcast-refused', `The node refused the transaction (${describeExitCode(code)}): ${log.slice(0, 500)}`]
      : ['broadcast-accepted', 'The node says that it took the transaction into its mempool.'];
    return {
      accepted: !code,
      answer: { verdict: 'unverified', reason, message, source: sourceName(), facts: { code } },
    };
  });
}

/** A sentence, if the message's gas does not even pay for its place in a block. */
export function tooLittleGas(message: Message): string | false {
  const leastGas = toGas(PRICES.inclusion(encodeMessage(message).length));
  return (
    message.gasLimit < leastGas &&
    `The gas limit of ${message.gasLimit} is too low: this chain counts Filecoin's gas, of which it takes ${leastGas} just to be included. Ask eth_estimateGas.`
  );
}

/** What in the newest proven state speaks against a message, in sentences. Pending transactions are not known. */
export async function findObstacles(chain: Chain, message: Message): Promise<Proven<string[]>> {
  const account = await readAccount(chain, message.from);
  const { actor, height } = account.value;
  const market = await gasMarketAfter(chain, height);
  const { baseFee, blockGasLimit } = market.value;
  const nonce = actor?.nonce ?? 0n;
  const obstacles = [
    !actor && 'The sender has no account on this chain.',
    message.nonce < nonce && `The sender has used nonce ${message.nonce} already: the next is ${nonce}.`,
    message.nonce > nonce && `The sender's next nonce is ${nonce}, so others must come before this one.`,
    actor &&
      actor.balance < message.value + message.gasLimit * message.gasFeeCap &&
      "The sender's balance does not cover the value and the highest fee.",
    message.gasFeeCap <= baseFee && `The fee cap must be above the base fee of ${baseFee} atto.`,
    tooLittleGas(message),
    message.gasLimit > blockGasLimit && `The gas limit is above a whole block's, ${blockGasLimit}.`,
  ];
  return proven(
    obstacles.filter((sentence) => typeof sentence === 'string'),
    account.why,
    market.why,
  );
}
