/** Fendermint stores an Ethereum transaction as an FVM message. This rebuilds what the sender signed. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import * as Rlp from 'ox/Rlp';
import { bigIntToBytes, bytesToBigInt, concatBytes, NO_BYTES } from '../bytes.ts';
import { addressId, delegatedEthAddress, EAM_ACTOR_ID, toEthAddress } from '../fvm/address.ts';
import type { ChainMessage, Message } from './chain-message.ts';
import { tryDecodeCbor } from './serde.ts';

/** Addresses are 20 bytes. A legacy transaction's gas price is both of its fee fields. */
export interface EthFields {
  readonly type: 'legacy' | 'eip1559';
  readonly chainId: bigint;
  readonly nonce: bigint;
  /** Absent in a deployment. */
  readonly to?: Uint8Array;
  readonly value: bigint;
  readonly data: Uint8Array;
  readonly gasLimit: bigint;
  readonly maxFeePerGas: bigint;
  readonly maxPriorityFeePerGas: bigint;
  readonly yParity: number;
  readonly r: bigint;
  readonly s: bigint;
}

export interface EthTransaction extends EthFields {
  /** The sender that the message names. `checkSender` proves it. */
  readonly from: Uint8Array;
  /** The hash under which Fendermint indexes the transaction, and which its Ethereum API shows. */
  readonly hash: Uint8Array;
  /**
   * Keccak-256 of the raw transaction, as a wallet computes it. It differs from `hash` for a legacy
   * transaction, which Fendermint hashes with the bare recovery id in place of EIP-155's `v`.
   */
  readonly walletHash: Uint8Array;
}

/** The chain id that senders sign for. Fendermint's CometBFT chain id is that number in decimal. */
export function numericChainId(chainId: string): bigint | undefined {
  return /^\d{1,20}$/.test(chainId) && BigInt(chainId) < 2n ** 64n ? BigInt(chainId) : undefined;
}

/** The calldata or init code of a message to the EVM, which travels as a CBOR byte string. */
export function calldataOf(message: Message): Uint8Array | undefined {
  const params = tryDecodeCbor(message.params);
  return params instanceof Uint8Array ? params : undefined;
}

function serialize(tx: EthFields, tail: readonly bigint[]): Uint8Array {
  const numbers = (...values: bigint[]): Uint8Array[] => values.map((value) => bigIntToBytes(value));
  const call = [...numbers(tx.gasLimit), tx.to ?? NO_BYTES, ...numbers(tx.value), tx.data];
  if (tx.type === 'legacy') return Rlp.fromBytes([...numbers(tx.nonce, tx.maxFeePerGas), ...call, ...numbers(...tail)]);
  const head = numbers(tx.chainId, tx.nonce, tx.maxPriorityFeePerGas, tx.maxFeePerGas);
  return concatBytes(Uint8Array.of(2), Rlp.fromBytes([...head, ...call, [], ...numbers(...tail)]));
}

/** The hash that the sender signed. */
export const signingHash = (tx: EthFields): Uint8Array =>
  keccak_256(serialize(tx, tx.type === 'legacy' ? [tx.chainId, 0n, 0n] : []));

/** The signed transaction as a wallet would send it. */
export function rawEthTransaction(tx: EthFields): Uint8Array {
  const v = BigInt(tx.yParity) + (tx.type === 'legacy' ? 35n + 2n * tx.chainId : 0n);
  return serialize(tx, [v, tx.r, tx.s]);
}

const fitsWord = (amount: bigint): boolean => amount >= 0n && amount < 2n ** 256n;

/**
 * The Ethereum transaction behind a chain message, or nothing if there is none. `chainId` is a
 * header's, or the number itself. Never throws.
 */
export function ethTransactionOf(transaction: ChainMessage, chainId: string | bigint): EthTransaction | undefined {
  if (transaction.kind !== 'signed' || transaction.origin === 'Fvm') return undefined;
  const { message, signature } = transaction;
  const id = typeof chainId === 'string' ? numericChainId(chainId) : chainId;
  const [from, to, data] = [delegatedEthAddress(message.from), toEthAddress(message.to), calldataOf(message)];
  if (id === undefined || !from || !to || !data) return undefined;
  if (signature.type !== 'secp256k1' || signature.bytes.length !== 65) return undefined;
  if (![message.value, message.gasFeeCap, message.gasPremium].every(fitsWord)) return undefined;

  const legacy = transaction.origin === 'EthereumLegacy';
  const v = signature.bytes[64] as number;
  const fields: EthFields = {
    type: legacy ? 'legacy' : 'eip1559',
    chainId: id,
    nonce: message.nonce,
    ...(addressId(message.to) !== EAM_ACTOR_ID && { to }),
    value: message.value,
    data,
    gasLimit: message.gasLimit,
    maxFeePerGas: message.gasFeeCap,
    maxPriorityFeePerGas: legacy ? message.gasFeeCap : message.gasPremium,
    // Fendermint also takes Ethereum's older spellings of the parity: 27 and 28, and EIP-155's.
    yParity: v < 27 ? v : (v + 1) % 2,
    r: bytesToBigInt(signature.bytes.subarray(0, 32)),
    s: bytesToBigInt(signature.bytes.subarray(32, 64)),
  };
  const walletHash = keccak_256(rawEthTransaction(fields));
  const hash = legacy ? keccak_256(serialize(fields, [BigInt(v), fields.r, fields.s])) : walletHash;
  return { ...fields, from, hash, walletHash };
}
