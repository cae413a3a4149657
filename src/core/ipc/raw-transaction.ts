/** Turns a transaction that was signed elsewhere into the bytes that CometBFT takes. */
import { encode } from 'cborg';
import * as Rlp from 'ox/Rlp';
import { bigIntToBytes, bytesToBigInt, concatBytes, equalBytes } from '../bytes.ts';
import { EAM_ACTOR_ID, ethAddressOfKey, fromEthAddress, idAddress } from '../fvm/address.ts';
import { InputError } from '../verdict.ts';
import {
  encodeChainMessage,
  METHOD_CREATE_EXTERNAL,
  METHOD_INVOKE_CONTRACT,
  type SignedMessage,
} from './chain-message.ts';
import {
  type EthFields,
  type EthTransaction,
  ethTransactionOf,
  rawEthTransaction,
  signingHash,
} from './eth-transaction.ts';
import { recoverKey } from './sender.ts';

/** CometBFT's default `max_tx_bytes`. */
export const MAX_TRANSACTION_BYTES = 2 ** 20;

export interface PreparedTransaction {
  /** The chain message, for `broadcastTransaction`. */
  readonly bytes: Uint8Array;
  readonly signed: SignedMessage;
  readonly eth: EthTransaction;
}

function rlpItems(bytes: Uint8Array, count: number): readonly unknown[] {
  let items: unknown;
  try {
    items = Rlp.toBytes(bytes);
  } catch {
    throw new InputError('The transaction is not valid RLP: part of it may be missing.');
  }
  if (!Array.isArray(items) || items.length !== count) {
    throw new InputError(`The transaction must be a signed one, with ${count} fields.`);
  }
  return items;
}

function parseFields(raw: Uint8Array): EthFields {
  const first = raw[0] ?? 0;
  const legacy = first >= 0xc0;
  if (!legacy && first !== 2) {
    throw new InputError(
      `Fendermint takes legacy and EIP-1559 transactions only, but this one starts with byte ${first}.`,
    );
  }
  const items = legacy ? rlpItems(raw, 9) : rlpItems(raw.subarray(1), 12);
  const bytes = (i: number): Uint8Array => {
    const item = items.at(i);
    if (!(item instanceof Uint8Array)) throw new InputError('The transaction has a list where a value belongs.');
    return item;
  };
  const number = (i: number, name: string, size = 32): bigint => {
    if (bytes(i).length > size) throw new InputError(`The transaction's ${name} does not fit ${8 * size} bits.`);
    return bytesToBigInt(bytes(i));
  };
  const gas = legacy ? 2 : 4;
  const to = bytes(gas + 1);
  if (to.length && to.length !== 20) throw new InputError("The transaction's recipient is not 20 bytes long.");
  if (!legacy && (items[8] as unknown[]).length) {
    throw new InputError(
      'Fendermint drops access lists, which breaks the signature: sign the transaction without one.',
    );
  }
  const v = number(-3, 'v', 8);
  if (!bytes(-2).length) throw new InputError('The transaction is not signed.');
  if (legacy && v < 35n)
    throw new InputError('The transaction names no chain id (EIP-155), which Fendermint requires.');
  return {
    type: legacy ? 'legacy' : 'eip1559',
    chainId: legacy ? (v - 35n) / 2n : number(0, 'chain id', 8),
    nonce: number(legacy ? 0 : 1, 'nonce', 8),
    ...(to.length > 0 && { to }),
    value: number(gas + 2, 'value'),
    data: bytes(gas + 3),
    gasLimit: number(gas, 'gas limit', 8),
    maxFeePerGas: number(gas - 1, 'fee cap'),
    maxPriorityFeePerGas: number(legacy ? 1 : 2, 'priority fee'),
    yParity: Number(legacy ? (v - 35n) % 2n : v),
    r: number(-2, 'r'),
    s: number(-1, 's'),
  };
}

/**
 * Converts a raw signed Ethereum transaction as Fendermint's `eth_sendRawTransaction` does. Throws an
 * `InputError` for one that no node would take, or that is not for `chainId` where that is given.
 */
export function fromRawEthTransaction(raw: Uint8Array, chainId?: string | bigint): PreparedTransaction {
  if (!raw.length) throw new InputError('The transaction is empty.');
  if (raw.length > MAX_TRANSACTION_BYTES) throw new InputError('The transaction is larger than the limit of 1 MiB.');
  const tx = parseFields(raw);
  if (chainId !== undefined && String(tx.chainId) !== String(chainId)) {
    throw new InputError(`The transaction was signed for chain ${tx.chainId}, but this is chain ${chainId}.`);
  }
  const key = tx.yParity < 2 && recoverKey(signingHash(tx), tx.r, tx.s, tx.yParity);
  if (!key) throw new InputError("The transaction's signature is not valid.");
  const signed: SignedMessage = {
    kind: 'signed',
    origin: tx.type === 'legacy' ? 'EthereumLegacy' : 'EthereumEIP1559',
    message: {
      version: 0n,
      to: tx.to ? fromEthAddress(tx.to) : idAddress(EAM_ACTOR_ID),
      from: fromEthAddress(ethAddressOfKey(key)),
      nonce: tx.nonce,
      value: tx.value,
      gasLimit: tx.gasLimit,
      gasFeeCap: tx.maxFeePerGas,
      gasPremium: tx.maxPriorityFeePerGas,
      method: tx.to ? METHOD_INVOKE_CONTRACT : METHOD_CREATE_EXTERNAL,
      params: encode(tx.data),
    },
    signature: {
      type: 'secp256k1',
      bytes: concatBytes(bigIntToBytes(tx.r, 32), bigIntToBytes(tx.s, 32), Uint8Array.of(tx.yParity)),
    },
  };
  // A node checks the signature against the transaction that it rebuilds, so nothing may get lost on the way.
  const eth = ethTransactionOf(signed, tx.chainId);
  if (!eth || !equalBytes(rawEthTransaction(eth), raw)) {
    throw new InputError('The transaction is not in the canonical form that Fendermint can rebuild from a message.');
  }
  return { bytes: encodeChainMessage(signed), signed, eth };
}
