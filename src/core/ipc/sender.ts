/** The sender's signature, checked by the rules of Fendermint's `SignedMessage::verify`. */
import { secp256k1 } from '@noble/curves/secp256k1.js';
import { bigIntToBytes, bytesToBigInt, concatBytes, equalBytes } from '../bytes.ts';
import {
  delegatedEthAddress,
  displayAddress,
  ethAddressOfKey,
  secp256k1Address,
  toEthAddress,
} from '../fvm/address.ts';
import { blake2b256 } from '../ipld.ts';
import { failureOf, refuted, type Step, unverified } from '../verdict.ts';
import {
  type ChainMessage,
  METHOD_CREATE_EXTERNAL,
  METHOD_INVOKE_CONTRACT,
  messageCid,
  type SignedMessage,
} from './chain-message.ts';
import { ethTransactionOf, numericChainId, signingHash } from './eth-transaction.ts';

export interface Sender {
  /** Uncompressed, 65 bytes. */
  readonly publicKey: Uint8Array;
  readonly step: Step;
}

/** The uncompressed key that made a signature, or nothing if no key did. */
export function recoverKey(digest: Uint8Array, r: bigint, s: bigint, recovery: number): Uint8Array | undefined {
  try {
    return new secp256k1.Signature(r, s, recovery).recoverPublicKey(digest).toBytes(false);
  } catch {
    return undefined;
  }
}

function ethereumKey(signed: SignedMessage, chainId: bigint): Uint8Array | undefined {
  const tx = ethTransactionOf(signed, chainId);
  if (!tx) return undefined;
  // The signature does not cover the method, so only the one that the conversion sets is allowed.
  if (signed.message.method !== (tx.to ? METHOD_INVOKE_CONTRACT : METHOD_CREATE_EXTERNAL)) {
    throw refuted('sender-method-invalid', 'The message calls a method that an Ethereum transaction cannot name.');
  }
  return recoverKey(signingHash(tx), tx.r, tx.s, tx.yParity);
}

function filecoinKey({ message, signature: { bytes } }: SignedMessage, chainId: bigint): Uint8Array | undefined {
  if (bytes.length !== 65) return undefined;
  const digest = blake2b256(concatBytes(messageCid(message).bytes, bigIntToBytes(chainId, 8)));
  return recoverKey(
    digest,
    bytesToBigInt(bytes.subarray(0, 32)),
    bytesToBigInt(bytes.subarray(32, 64)),
    bytes[64] ?? 0,
  );
}

/** Proves that the key of the message's `from` signed it for this chain, or throws a verdict. */
export function checkSender(signed: SignedMessage, chainId: string | bigint): Sender {
  const { origin, message, signature } = signed;
  const id = typeof chainId === 'string' ? numericChainId(chainId) : chainId;
  if (id === undefined) {
    throw unverified('chain-id-not-numeric', 'The chain id is not a number, so what the sender signed is not known.');
  }
  if (signature.type === 'bls') {
    throw unverified('sender-signature-unsupported', 'The sender used a BLS signature, which Sextant does not check.');
  }
  // An Ethereum account that writes to an f1, f2 or f3 address signs in Filecoin's way.
  const asEthereum = origin !== 'Fvm' && toEthAddress(message.to) !== undefined;
  const publicKey = asEthereum ? ethereumKey(signed, id) : filecoinKey(signed, id);
  const from = displayAddress(message.from);
  const named = origin === 'Fvm' ? message.from : delegatedEthAddress(message.from);
  const addressOf = origin === 'Fvm' ? secp256k1Address : ethAddressOfKey;
  if (!publicKey || !named || !equalBytes(addressOf(publicKey), named)) {
    throw refuted('sender-signature-invalid', `The signature is not that of the sender ${from} on chain ${id}.`, {
      from,
    });
  }
  const what = asEthereum ? 'the rebuilt Ethereum transaction' : "the message's CID";
  const sentence = `The key of ${from} signed ${what} for chain ${id}.`;
  return { publicKey, step: { check: 'sender-signature', message: sentence, facts: { from, origin } } };
}

/** An Ethereum hash covers neither the sender nor the method, so only the signature ties it to a message. */
export function isSignedBySender(decoded: ChainMessage, chainId: string): boolean {
  try {
    return decoded.kind === 'signed' && Boolean(checkSender(decoded, chainId));
  } catch (error) {
    failureOf(error);
    return false;
  }
}
