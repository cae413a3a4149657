/** Fendermint's `ChainMessage`: what the bytes of a transaction mean. Nothing here checks a signature. */
import { encode } from 'cborg';
import type { CID } from 'multiformats/cid';
import { concatBytes } from '../bytes.ts';
import {
  asBigInt,
  asBytes,
  asCount,
  asList,
  asMap,
  asUint64,
  bigIntField,
  type Cbor,
  decodeCbor,
  unknownFormat,
} from '../cbor.ts';
import { type Address, delegatedEthAddress } from '../fvm/address.ts';
import { cidOf } from '../ipld.ts';
import { messageOf, unverified } from '../verdict.ts';
import { type CarriedCertificate, CERTIFIED_VARIANTS, certifiedFromCbor } from './certified-top-down.ts';
import { asAddress, asByteList, variantOf } from './serde.ts';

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
  /** The bytes name no origin, as in IPC's releases up to axon-r07. It then follows from the sender's address. */
  readonly originImplied?: true;
  readonly message: Message;
  /** For secp256k1: r, s and the recovery id. */
  readonly signature: { readonly type: 'secp256k1' | 'bls'; readonly bytes: Uint8Array };
}

/** The proposer's statement that a parent block is final. */
export interface TopDownExec {
  readonly kind: 'top-down';
  readonly height: number;
  readonly blockHash: Uint8Array;
  /** Only where the subnet follows its parent by F3, and not by its validators' votes. */
  readonly certificate?: CarriedCertificate;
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

const WHAT = 'The transaction';

export function messageFromCbor(value: Cbor | undefined): Message {
  const [version, to, from, nonce, amount, gasLimit, gasFeeCap, gasPremium, method, params] = asList(value, WHAT, 10);
  return {
    version: asUint64(version, WHAT),
    to: asAddress(to, WHAT),
    from: asAddress(from, WHAT),
    nonce: asUint64(nonce, WHAT),
    value: asBigInt(amount, WHAT),
    gasLimit: asUint64(gasLimit, WHAT),
    gasFeeCap: asBigInt(gasFeeCap, WHAT),
    gasPremium: asBigInt(gasPremium, WHAT),
    method: asUint64(method, WHAT),
    params: asBytes(params, WHAT),
  };
}

function signedFromCbor(value: Cbor): SignedMessage {
  const fields = asList(value, WHAT, 2, 3);
  const signature = asBytes(fields.at(-1), WHAT);
  const type = ([undefined, 'secp256k1', 'bls'] as const)[signature[0] ?? 0];
  if (!type) throw unknownFormat(WHAT, 'a secp256k1 or BLS signature');
  const message = messageFromCbor(fields.at(-2));
  const signed = { kind: 'signed', message, signature: { type, bytes: signature.subarray(1) } } as const;
  if (fields.length === 2)
    return { ...signed, origin: delegatedEthAddress(message.from) ? 'EthereumEIP1559' : 'Fvm', originImplied: true };
  const origin = ORIGINS.find((name) => name === fields[0]);
  if (!origin) throw unknownFormat(WHAT, `one of the origins ${ORIGINS.join(', ')}`);
  return { ...signed, origin };
}

function topDownFromCbor(value: Cbor): TopDownExec {
  const fields = asMap(value, WHAT);
  return { kind: 'top-down', height: asCount(fields.height, WHAT), blockHash: asByteList(fields.block_hash, WHAT) };
}

/** Never throws: a transaction that cannot be read must not stop a sync. */
export function decodeChainMessage(bytes: Uint8Array): ChainMessage {
  let cbor: Cbor | undefined;
  let variant: string | undefined;
  try {
    cbor = decodeCbor(bytes, WHAT);
    const outer = variantOf(cbor);
    const inner = outer?.[0] === 'Ipc' ? variantOf(outer[1]) : undefined;
    variant = (inner ? `Ipc.${inner[0]}` : outer?.[0])?.slice(0, MAX_VARIANT_NAME);
    if (outer?.[0] === 'Signed') return signedFromCbor(outer[1]);
    if (inner?.[0] === 'TopDownExec') return topDownFromCbor(inner[1]);
    if (inner && CERTIFIED_VARIANTS.includes(inner[0])) return { kind: 'top-down', ...certifiedFromCbor(inner[1]) };
    throw unknownFormat(WHAT, 'a signed message or a top-down finality');
  } catch (error) {
    return { kind: 'unknown', variant, cbor, problem: messageOf(error) };
  }
}

/** The top-down step among all the messages of block `height`. A message that may be one, for all that is known, is not "none". */
export function topDownAmong(messages: readonly ChainMessage[], height: number): TopDownExec | undefined {
  const step = messages.findLast((message) => message.kind === 'top-down');
  const unread = messages.find((message) => message.kind === 'unknown' && message.variant !== 'Signed');
  if (step || !unread) return step;
  throw unverified(
    'top-down-unknown',
    `Block ${height} holds a message in a form that Sextant does not know, which may be a top-down step.`,
    { height },
  );
}

const messageFields = (message: Message): readonly unknown[] => [
  message.version,
  message.to,
  message.from,
  message.nonce,
  bigIntField(message.value),
  message.gasLimit,
  bigIntField(message.gasFeeCap),
  bigIntField(message.gasPremium),
  message.method,
  message.params,
];

export const encodeMessage = (message: Message): Uint8Array => encode(messageFields(message));

export const messageCid = (message: Message): CID => cidOf(encodeMessage(message));

export function encodeChainMessage(transaction: SignedMessage | TopDownExec): Uint8Array {
  if (transaction.kind === 'top-down') {
    // The shorter key sorts first, which is also the order of declaration.
    return encode({ Ipc: { TopDownExec: { height: transaction.height, block_hash: [...transaction.blockHash] } } });
  }
  const { origin, originImplied, message, signature } = transaction;
  const typed = concatBytes(Uint8Array.of(signature.type === 'bls' ? 2 : 1), signature.bytes);
  return encode({ Signed: [...(originImplied ? [] : [origin]), messageFields(message), typed] });
}
