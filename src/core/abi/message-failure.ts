/** Why a cross-subnet message failed, from the bytes that its result carries. */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { bytesToBigInt, concatBytes, equalBytes, ethHex, type Hex, utf8ToBytes } from '../bytes.ts';
import { abiCodec, hexBytes } from '../ipc/abi.ts';
import { REFUSALS, type Refusal } from '../ipc/route.ts';
import type { AbiRegistry } from './registry.ts';

/** A gateway copies no more of what a recipient returns (`AssetHelper.MAX_MEMORY_SIZE`). */
const MAX_RETURNED = 128;
/** Where the text of an `Error(string)` starts. */
const TEXT_AT = 68;

const selectorOf = (name: string, types = ''): Uint8Array =>
  keccak_256(utf8ToBytes(`${name}(${types})`)).subarray(0, 4);
const ERROR = selectorOf('Error', 'string');
const REFUSED = selectorOf('InvalidXnetMessage', 'uint8');

/** What a gateway returns when it refuses a message. */
export const returnedFor = (refusal: Refusal): Hex =>
  ethHex(concatBytes(REFUSED, abiCodec('uint8').encode([REFUSALS.indexOf(refusal)])));

const REFUSAL_MEANINGS: Partial<Record<Refusal, string>> = {
  DstSubnet: 'the destination subnet does not exist',
  Nonce: 'it was delivered out of order',
  NoRoute: 'no way leads to the destination subnet',
  IncompatibleSupplySource: 'the subnets on its way have different coins',
};

/** The errors of `CrossMsgHelper.execute`, whose names do not say what went wrong. */
const GATEWAY_ERRORS = Object.entries({
  InvalidSubnetActor: 'the recipient has no code to call',
  NotDelegatedEvmAddress: 'the recipient has no Ethereum address',
  NotEnoughBalance: 'the gateway holds less than the value',
}).map(([name, meaning]) => ({ selector: selectorOf(name), text: `${name}(): ${meaning}` }));

/** An `Error(string)` that the gateway cut off, as one that decodes. */
function mended(bytes: Uint8Array): Uint8Array {
  if (bytes.length !== MAX_RETURNED || !equalBytes(bytes.subarray(0, 4), ERROR)) return bytes;
  const length = Number(bytesToBigInt(bytes.subarray(TEXT_AT - 32, TEXT_AT)));
  const kept = bytes.subarray(TEXT_AT, TEXT_AT + length);
  // The last character may be cut in two, so it gives way to the mark.
  const whole = kept.subarray(
    0,
    kept.findLastIndex((byte) => (byte & 0xc0) !== 0x80),
  );
  const text = kept.length < length ? concatBytes(whole, utf8ToBytes('…')) : kept;
  return concatBytes(ERROR, abiCodec('bytes').encode([ethHex(text)]));
}

/** It may hold text from the chain. */
export function failureText(returned: Hex, abis: AbiRegistry): string {
  const bytes = hexBytes(returned);
  if (!bytes.length) return 'no reason was given';
  const refusal = REFUSALS.find((one) => returnedFor(one) === returned);
  const meaning = refusal && REFUSAL_MEANINGS[refusal];
  if (refusal) return `InvalidXnetMessage(${refusal})${meaning ? `: ${meaning}` : ''}`;
  return (
    GATEWAY_ERRORS.find(({ selector }) => equalBytes(selector, bytes))?.text ??
    abis.decodeRevert(mended(bytes))?.text ??
    `error ${ethHex(bytes.subarray(0, 4))}, which no known ABI names`
  );
}
