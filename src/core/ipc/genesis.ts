/** Fendermint's `Genesis`, from its JSON or its CBOR. Nothing on a chain proves a genesis file. */
import { asBigInt } from '../cbor.ts';
import { type Address, isAddress, parseAddress } from '../fvm/address.ts';
import { integerIn, listAt, Members, membersAt, type Read, textAt, uint64At, wrongField } from '../json.ts';
import { expandPublicKey, parseHexOrBase64 } from './keys.ts';
import { parseSubnetId, type SubnetId } from './subnet-id.ts';

export interface GenesisValidator {
  /** Uncompressed, 65 bytes. */
  readonly publicKey: Uint8Array;
  readonly collateral: bigint;
  /** Its voting power in CometBFT. */
  readonly power: bigint;
}

export type GenesisAccount = { readonly balance: bigint } & (
  | { readonly type: 'account'; readonly owner: Address }
  | {
      readonly type: 'multisig';
      readonly signers: readonly Address[];
      readonly threshold: bigint;
      readonly vestingStart: bigint;
      readonly vestingDuration: bigint;
    }
);

export interface GatewaySettings {
  readonly subnetId: SubnetId;
  readonly checkpointPeriod: bigint;
  readonly majorityPercentage: number;
  readonly activeValidatorsLimit: number;
}

export interface Genesis {
  readonly chainName: string;
  /** Older files lack it: their chain id is the hash of the name. */
  readonly chainId?: bigint;
  /** Seconds since 1970, or for a subnet the parent's height. */
  readonly timestamp: bigint;
  readonly networkVersion: number;
  readonly baseFee: bigint;
  readonly powerScale: number;
  readonly validators: readonly GenesisValidator[];
  readonly accounts: readonly GenesisAccount[];
  /** Who may deploy contracts. Absent where anyone may. */
  readonly deployers?: readonly Address[];
  readonly gateway?: GatewaySettings;
  readonly contractsOwner?: Address;
  readonly f3?: { readonly instance: bigint; readonly participants: number };
}

const MAX_U64 = 2n ** 64n - 1n;
const MAX_AMOUNT = 2n ** 256n - 1n;
const MAX_VALIDATORS = 10_000;
const MAX_ITEMS = 200_000;

const numberIn =
  (min: number, max: number): Read<number> =>
  (value, path) =>
    Number(integerIn(BigInt(min), BigInt(max))(value, path));

const listOf =
  <T>(read: Read<T>, limit: number = MAX_ITEMS): Read<T[]> =>
  (value, path) =>
    listAt(value, path, limit, read);

const amountAt: Read<bigint> = (value, path) =>
  value instanceof Uint8Array
    ? asBigInt(value, path)
    : integerIn(0n, MAX_AMOUNT, 'a whole number of atto')(value, path);

const addressAt: Read<Address> = (value, path) => (isAddress(value) ? value : parseAddress(textAt(value, path), path));

const publicKeyAt: Read<Uint8Array> = (value, path) =>
  expandPublicKey(value instanceof Uint8Array ? value : parseHexOrBase64(textAt(value, path), path), path);

function subnetIdAt(value: unknown, path: string): SubnetId {
  if (!Array.isArray(value)) return parseSubnetId(textAt(value, path), path);
  if (value.length !== 2) throw wrongField(path, value, 'a subnet id');
  return { root: uint64At(value[0], `${path}[0]`), route: listOf(addressAt)(value[1], `${path}[1]`) };
}

/** Whole tokens times ten to the scale, rounded up so that a small stake still has a vote. */
function powerOf(collateral: bigint, scale: number): bigint {
  const unit = 10n ** BigInt(Math.max(18 - scale, 0));
  const power = (collateral + unit - 1n) / unit;
  return power > MAX_U64 ? MAX_U64 : power;
}

function accountAt(value: unknown, path: string): GenesisAccount {
  const actor = membersAt(value, path);
  const balance = actor.get('balance', amountAt);
  const meta = actor.get('meta', membersAt);
  const account = meta.ifGiven('Account', membersAt);
  if (account) return { type: 'account', balance, owner: account.get('owner', addressAt) };
  const multisig = meta.ifGiven('Multisig', membersAt);
  if (!multisig) throw wrongField(`${path}.meta`, meta, 'an Account or a Multisig');
  return {
    type: 'multisig',
    balance,
    signers: multisig.get('signers', listOf(addressAt)),
    threshold: multisig.get('threshold', uint64At),
    vestingStart: multisig.get('vesting_start', uint64At),
    vestingDuration: multisig.get('vesting_duration', uint64At),
  };
}

function deployersAt(value: unknown, path: string): Address[] | undefined {
  const permission = membersAt(value, path);
  const mode = permission.get('mode', textAt).trim().toLowerCase();
  if (mode === 'unrestricted') return undefined;
  if (mode !== 'allowlist') throw wrongField(`${path}.mode`, mode, '"unrestricted" or "allowlist"');
  return permission.get('addresses', listOf(addressAt));
}

function gatewayAt(value: unknown, path: string): GatewaySettings {
  const gateway = membersAt(value, path);
  return {
    subnetId: gateway.get('subnet_id', subnetIdAt),
    checkpointPeriod: gateway.get('bottom_up_check_period', uint64At),
    majorityPercentage: gateway.get('majority_percentage', numberIn(0, 255)),
    activeValidatorsLimit: gateway.get('active_validators_limit', numberIn(0, 65_535)),
  };
}

/** Takes parsed JSON or CBOR. Throws an `InputError` that names `file` and the place in it. */
export function readGenesis(value: unknown, file: string): Genesis {
  const root = new Members(value, file, `${file}: `);
  const chainName = root.get('chain_name', textAt);
  const powerScale = root.get('power_scale', numberIn(-128, 127));
  const f3 = root.ifGiven('f3', membersAt);
  return {
    chainName,
    chainId: root.ifGiven('chain_id', uint64At),
    timestamp: root.get('timestamp', uint64At),
    networkVersion: root.get('network_version', numberIn(0, 2 ** 32 - 1)),
    baseFee: root.get('base_fee', amountAt),
    powerScale,
    validators: root.get('validators', listOf(membersAt, MAX_VALIDATORS)).map((validator) => {
      const collateral = validator.get('power', amountAt);
      return {
        publicKey: validator.get('public_key', publicKeyAt),
        collateral,
        power: powerOf(collateral, powerScale),
      };
    }),
    accounts: root.get('accounts', listOf(accountAt)),
    deployers: root.ifGiven('eam_permission_mode', deployersAt),
    gateway: root.ifGiven('ipc', membersAt)?.get('gateway', gatewayAt),
    contractsOwner: root.ifGiven('ipc_contracts_owner', addressAt),
    f3: f3 && {
      instance: f3.get('instance_id', uint64At),
      participants: f3.get(
        'power_table',
        listOf((entry) => entry),
      ).length,
    },
  };
}
