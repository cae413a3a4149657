/** A cross-subnet message, in the shape that IPC's contracts give it (`structs/CrossNet.sol`). */
import { keccak_256 } from '@noble/hashes/sha3.js';
import { concatBytes, ethHex, type Hex } from '../bytes.ts';
import { type Address, displayAddress, fromEthAddress, isAddress } from '../fvm/address.ts';
import { abiCodec, hexBytes } from './abi.ts';
import { leafHash } from './merkle.ts';
import { formatSubnetId, type SubnetId, subnetIdFromEth } from './subnet-id.ts';

export interface AbiSubnetId {
  readonly root: bigint;
  readonly route: readonly Hex[];
}

export interface FvmAddress {
  readonly addrType: number;
  readonly payload: Hex;
}

export interface IpcAddress {
  readonly subnetId: AbiSubnetId;
  readonly rawAddress: FvmAddress;
}

export interface Envelope {
  readonly kind: number;
  /** Its place in the queue of the hop that it is on. */
  readonly localNonce: bigint;
  readonly originalNonce: bigint;
  readonly value: bigint;
  readonly to: IpcAddress;
  readonly from: IpcAddress;
  readonly message: Hex;
}

/** The kinds of envelope. */
export const TRANSFER = 0;
export const CALL = 1;
export const RESULT = 2;

export const SUBNET_ID_TYPE = '(uint64 root, address[] route)';
export const FVM_ADDRESS_TYPE = '(uint8 addrType, bytes payload)';
const IPC_ADDRESS_TYPE = `(${SUBNET_ID_TYPE} subnetId, ${FVM_ADDRESS_TYPE} rawAddress)`;
export const ENVELOPE_TYPE = `(uint8 kind, uint64 localNonce, uint64 originalNonce, uint256 value, ${IPC_ADDRESS_TYPE} to, ${IPC_ADDRESS_TYPE} from, bytes message)`;

const FLAT_ADDRESS = 'uint64, address[], uint8, bytes';
const LEAF = abiCodec(`uint8, uint64, uint64, uint256, ${FLAT_ADDRESS}, ${FLAT_ADDRESS}, bytes`);
const TRACING = abiCodec(`uint8, ${IPC_ADDRESS_TYPE}, ${IPC_ADDRESS_TYPE}, uint256, bytes, uint64`);
const DELEGATED = abiCodec<[{ namespace: bigint; size: bigint; buffer: Hex }]>(
  '(uint64 namespace, uint128 size, bytes buffer)',
);
const RESULT_BODY = abiCodec<[{ id: Hex; outcome: number; ret: Hex }]>('(bytes32 id, uint8 outcome, bytes ret)');

/** The leaf of a batch's tree (`LibBottomUpBatch.makeLeaf`). It covers every field of the envelope. */
export function envelopeLeaf({ kind, localNonce, originalNonce, value, to, from, message }: Envelope): Uint8Array {
  const flat = ({ subnetId, rawAddress }: IpcAddress): unknown[] => [
    subnetId.root,
    subnetId.route,
    rawAddress.addrType,
    rawAddress.payload,
  ];
  return leafHash(LEAF.encode([kind, localNonce, originalNonce, value, ...flat(to), ...flat(from), message]));
}

/**
 * What stays the same from hop to hop, and what a result names (`CrossMsgHelper.toTracingId`). It
 * is not unique: top-down messages keep an original nonce of zero, so two equal ones share it.
 */
export function tracingId({ kind, to, from, value, message, originalNonce }: Envelope): Hex {
  return ethHex(keccak_256(TRACING.encode([kind, to, from, value, message, originalNonce])));
}

export const kindName = ({ kind }: Envelope): string => ['transfer', 'call', 'result'][kind] ?? `kind ${kind}`;

export interface Outcome {
  /** The tracing id of the message that this answers. */
  readonly id: Hex;
  readonly outcome: 'ok' | 'system-error' | 'actor-error';
  readonly returned: Hex;
}

/** What a result says of the message that it answers. */
export function outcomeOf(envelope: Envelope): Outcome | undefined {
  const body = envelope.kind === RESULT ? RESULT_BODY.decode(hexBytes(envelope.message))?.[0] : undefined;
  const outcome = body && (['ok', 'system-error', 'actor-error'] as const)[body.outcome];
  return body && outcome && { id: body.id, outcome, returned: body.ret };
}

export const subnetIdOf = ({ root, route }: AbiSubnetId): SubnetId => subnetIdFromEth(root, route.map(hexBytes));

export const fvmAddressOf = (eth: Uint8Array): FvmAddress => ({
  addrType: 4,
  payload: ethHex(DELEGATED.encode([{ namespace: 10n, size: 20n, buffer: ethHex(eth) }])),
});

/** A sender may put any bytes there, so it may be no address at all. */
export function addressOf({ addrType, payload }: FvmAddress): Address | undefined {
  if (addrType !== 4) {
    const address = concatBytes(Uint8Array.of(addrType), hexBytes(payload));
    return isAddress(address) ? address : undefined;
  }
  const delegated = DELEGATED.decode(hexBytes(payload))?.[0];
  const eth = delegated?.namespace === 10n && delegated.size === 20n ? hexBytes(delegated.buffer) : undefined;
  return eth?.length === 20 ? fromEthAddress(eth) : undefined;
}

/** One end of a message, as people spell it. */
export function describeParty({ subnetId, rawAddress }: IpcAddress): { subnet: string; address: string } {
  const address = addressOf(rawAddress);
  return {
    subnet: formatSubnetId(subnetIdOf(subnetId)),
    address: address ? displayAddress(address) : `type ${rawAddress.addrType}, ${rawAddress.payload}`,
  };
}
