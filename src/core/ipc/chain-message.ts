/** Fendermint's `ChainMessage`: what the bytes of a transaction mean. Nothing here checks a signature. */
import { encode } from 'cborg';
import type { CID } from 'multiformats/cid';
import { concatBytes } from '../bytes.ts';
import { cidOf } from '../ipld.ts';
import { messageOf } from '../verdict.ts';
import { type Address, isAddress } from './address.ts';
import { amountOf, byteListOf, type Cbor, decodeCbor, encodeAmount, isList, variantOf } from './cbor.ts';

export const METHOD_SEND = 0n;
export const METHOD_CREATE_EXTERNAL = 4n;
export const METHOD_INVOKE_CONTRACT = 3844450837n;

/** A message of the Filecoin VM. Amounts are in atto. */
export interface Message {
  readonly version: bigint;
  readonly to: Address;
  readonly from: Address;
  readonly nonce: bigint;
  readonly value: bigint;
  readonly gasLimit: bigint;
  readonly gasFeeCap: bigint;
  readonly gasPremium: bigint;
  readonly method: bigint;
  /** CBOR. For an EVM call it is the calldata as a byte string. */
  readonly params: Uint8Array;
}

const ORIGINS = ['Fvm', 'EthereumLegacy', 'EthereumEIP1559'] as const;
/** Says what the sender signed: the message itself, or an Ethereum transaction that was turned into it. */
export type Origin = (typeof ORIGINS)[number];

export interface SignedMessage {
  readonly kind: 'signed';
  readonly origin: Origin;
  readonly message: Message;
  /** For secp256k1: r, s and the recovery id. */
  readonly signature: { readonly type: 'secp256k1' | 'bls'; readonly bytes: Uint8Array };
}

/** The proposer's statement that a parent block is final. */
export interface TopDownExec {
  readonly kind: 'top-down';
  readonly height: number;
  readonly blockHash: Uint8Array;
}

/** An older or newer variant, or bytes that are no chain message at all. */
export interface UnknownMessage {
  readonly kind: 'unknown';
  /** Such as `Ipc.BottomUpExec`, where the bytes have the shape of an enum. Text from the chain. */
  readonly variant?: string;
  /** Absent where the bytes are not CBOR. */
  readonly cbor?: Cbor;
  readonly problem: string;
}

export type ChainMessage = SignedMessage | TopDownExec | UnknownMessage;

const MAX_VARIANT_NAME = 80;

const isU64 = (value: Cbor | undefined): value is bigint => typeof value === 'bigint' && value >= 0n;

export function messageFromCbor(fields: Cbor | undefined): Message | undefined {
  if (!isList(fields) || fields.length !== 10) return undefined;
  const [version, to, from, nonce, , gasLimit, , , method, params] = fields;
  const [value, gasFeeCap, gasPremium] = [4, 6, 7].map((i) => amountOf(fields[i]));
  if (!isU64(version) || !isU64(nonce) || !isU64(gasLimit) || !isU64(method)) return undefined;
  if (!isAddress(to) || !isAddress(from) || !(params instanceof Uint8Array)) return undefined;
  if (value === undefined || gasFeeCap === undefined || gasPremium === undefined) return undefined;
  return { version, to, from, nonce, value, gasLimit, gasFeeCap, gasPremium, method, params };
}

function signedFromCbor(fields: Cbor): SignedMessage | undefined {
  if (!isList(fields) || fields.length !== 3) return undefined;
  const origin = ORIGINS.find((name) => name === fields[0]);
  const message = messageFromCbor(fields[1]);
  const signature = fields[2];
  if (!origin || !message || !(signature instanceof Uint8Array)) return undefined;
  const type = ([undefined, 'secp256k1', 'bls'] as const)[signature[0] ?? 0];
  return type && { kind: 'signed', origin, message, signature: { type, bytes: signature.subarray(1) } };
}

function topDownFromCbor(fields: Cbor): TopDownExec | undefined {
  if (!(fields instanceof Map) || fields.size !== 2) return undefined;
  const height = fields.get('height');
  const blockHash = byteListOf(fields.get('block_hash'));
  if (!isU64(height) || height > Number.MAX_SAFE_INTEGER || !blockHash) return undefined;
  return { kind: 'top-down', height: Number(height), blockHash };
}

/** Never throws: a transaction that cannot be read must not stop a sync. */
export function decodeChainMessage(bytes: Uint8Array): ChainMessage {
  let cbor: Cbor;
  try {
    cbor = decodeCbor(bytes);
  } catch (error) {
    return { kind: 'unknown', problem: `The transaction is not readable CBOR: ${messageOf(error)}.` };
  }
  const outer = variantOf(cbor);
  if (!outer) return { kind: 'unknown', cbor, problem: 'The transaction is CBOR, but not a chain message.' };
  const inner = outer[0] === 'Ipc' ? variantOf(outer[1]) : undefined;
  const known =
    (outer[0] === 'Signed' && signedFromCbor(outer[1])) || (inner?.[0] === 'TopDownExec' && topDownFromCbor(inner[1]));
  if (known) return known;
  const variant = (inner ? `Ipc.${inner[0]}` : outer[0]).slice(0, MAX_VARIANT_NAME);
  return { kind: 'unknown', variant, cbor, problem: 'Sextant does not know this variant, or this form of it.' };
}

const messageFields = (message: Message): readonly unknown[] => [
  message.version,
  message.to,
  message.from,
  message.nonce,
  encodeAmount(message.value),
  message.gasLimit,
  encodeAmount(message.gasFeeCap),
  encodeAmount(message.gasPremium),
  message.method,
  message.params,
];

export const messageCid = (message: Message): CID => cidOf(encode(messageFields(message)));

export function encodeChainMessage(transaction: SignedMessage | TopDownExec): Uint8Array {
  if (transaction.kind === 'top-down') {
    // The shorter key sorts first, which is also the order of declaration.
    return encode({ Ipc: { TopDownExec: { height: transaction.height, block_hash: [...transaction.blockHash] } } });
  }
  const { origin, message, signature } = transaction;
  const typed = concatBytes(Uint8Array.of(signature.type === 'bls' ? 2 : 1), signature.bytes);
  return encode({ Signed: [origin, messageFields(message), typed] });
}
