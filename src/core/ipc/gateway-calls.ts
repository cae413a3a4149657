/** The calls and events by which a message or its value enters and leaves a gateway. */
import { bytesToBigInt, concatBytes, equalBytes, ethHex, type Hex, NO_BYTES } from '../bytes.ts';
import { type Address, delegatedEthAddress, toEthAddress } from '../fvm/address.ts';
import { type AbiCodec, abiCodec } from './abi.ts';
import {
  type AbiSubnetId,
  ENVELOPE_TYPE,
  type Envelope,
  FVM_ADDRESS_TYPE,
  type FvmAddress,
  fvmAddressOf,
  SUBNET_ID_TYPE,
  TRANSFER,
} from './envelope.ts';
import type { Log } from './logs.ts';
import type { SubnetId } from './subnet-id.ts';

function callReader<Values extends readonly unknown[]>(
  name: string,
  types: string,
): (input: Uint8Array) => Values | undefined {
  const codec: AbiCodec<Values> = abiCodec(types);
  const selector = codec.signatureHash(name).subarray(0, 4);
  return (input) => (equalBytes(input.subarray(0, 4), selector) ? codec.decode(input.subarray(4)) : undefined);
}

const readFund = callReader<[AbiSubnetId, FvmAddress]>('fund', `${SUBNET_ID_TYPE}, ${FVM_ADDRESS_TYPE}`);
const readFundWithToken = callReader<[AbiSubnetId, FvmAddress, bigint]>(
  'fundWithToken',
  `${SUBNET_ID_TYPE}, ${FVM_ADDRESS_TYPE}, uint256`,
);
const readRelease = callReader<[FvmAddress]>('release', FVM_ADDRESS_TYPE);

const abiSubnetId = ({ root, route }: SubnetId): AbiSubnetId => ({
  root,
  route: route.map((address) => ethHex(toEthAddress(address) as Uint8Array)),
});

export interface Transfer {
  /** Its nonces are left at zero. */
  readonly envelope: Envelope;
  /** Its value is only what the caller offered: a gateway sends what the token really gave it. */
  readonly inToken: boolean;
}

/**
 * What a successful `fund`, `fundWithToken` or `release`, called directly on the gateway of `here`,
 * must have sent. Only an f410 `sender` says how the EVM saw the caller.
 */
export function transferOf(here: SubnetId, sender: Address, paid: bigint, input: Uint8Array): Transfer | undefined {
  const eth = delegatedEthAddress(sender);
  const subnetId = abiSubnetId(here);
  const [token, release] = [readFundWithToken(input), readRelease(input)];
  const fund = token ?? readFund(input);
  const to = fund
    ? { subnetId: fund[0], rawAddress: fund[1] }
    : release && { subnetId: { root: here.root, route: subnetId.route.slice(0, -1) }, rawAddress: release[0] };
  if (!eth || !to) return undefined;
  const from = { subnetId, rawAddress: fvmAddressOf(eth) };
  const value = token ? token[2] : paid;
  return {
    envelope: { kind: TRANSFER, localNonce: 0n, originalNonce: 0n, value, to, from, message: '0x' },
    inToken: token !== undefined,
  };
}

const ENVELOPE = abiCodec<[Envelope]>(ENVELOPE_TYPE);
const TOP_DOWN = abiCodec(`address, ${ENVELOPE_TYPE}, bytes32`).signatureHash('NewTopDownMessage');
const QUEUED = abiCodec('bytes32').signatureHash('QueuedBottomUpMessage');

/** The envelope that a `NewTopDownMessage` log claims was sent to the child `id`. */
export function topDownHint({ topics: [topic, actor], data }: Log, id: SubnetId): Envelope | undefined {
  const child = toEthAddress(id.route.at(-1) as Address);
  const matches = topic && actor && child && equalBytes(topic, TOP_DOWN) && equalBytes(actor.subarray(12), child);
  return matches ? ENVELOPE.decode(data)?.[0] : undefined;
}

/** The tracing id that a `QueuedBottomUpMessage` log claims was sent. */
export const bottomUpHint = ({ topics: [topic, id] }: Log): Hex | undefined =>
  topic && id && equalBytes(topic, QUEUED) ? ethHex(id) : undefined;

const TOKEN_TRANSFER = abiCodec('address, address, uint256').signatureHash('Transfer');
const BALANCE_OF = abiCodec('address');

/** The call data of an ERC-20's `balanceOf`. */
export const balanceQuery = (holder: Uint8Array): Uint8Array =>
  concatBytes(BALANCE_OF.signatureHash('balanceOf').subarray(0, 4), BALANCE_OF.encode([ethHex(holder)]));

/** Whether a log claims that a token moved just that amount between these two. */
export function tellsOfPayment(
  { topics: [topic, ...parties], data }: Log,
  between: readonly Uint8Array[],
  amount: bigint,
): boolean {
  const named = between.every((party, i) => equalBytes(party, parties[i]?.subarray(12) ?? NO_BYTES));
  return named && equalBytes(topic ?? NO_BYTES, TOKEN_TRANSFER) && data.length === 32 && bytesToBigInt(data) === amount;
}
