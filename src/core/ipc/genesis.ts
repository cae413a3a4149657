/** Fendermint's `Genesis`, from its JSON or its CBOR. Nothing on a chain proves a genesis file. */
import { asBigInt } from '../cbor.ts';
import { type Address, isAddress, parseAddress } from '../fvm/address.ts';
import { InputError } from '../verdict.ts';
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

/** A value of the file, which knows its place so that every error can name it. */
class Field {
  readonly #value: unknown;
  readonly #file: string;
  readonly #path: string;

  constructor(value: unknown, file: string, path = '') {
    this.#value = value;
    this.#file = file;
    this.#path = path;
  }

  get #place(): string {
    return this.#path ? `${this.#file}: ${this.#path}` : this.#file;
  }

  /** Undefined where the field is absent or null. */
  get given(): Field | undefined {
    return this.#value === undefined || this.#value === null ? undefined : this;
  }

  refuse(expected: string): InputError {
    return new InputError(this.given ? `${this.#place} must be ${expected}.` : `${this.#place} is missing.`);
  }

  at(key: string): Field {
    const value = this.#value;
    if (typeof value !== 'object' || !value || Array.isArray(value)) throw this.refuse('an object');
    const member = Object.hasOwn(value, key) ? (value as Record<string, unknown>)[key] : undefined;
    return new Field(member, this.#file, this.#path ? `${this.#path}.${key}` : key);
  }

  list(limit: number = MAX_ITEMS): Field[] {
    if (!Array.isArray(this.#value) || this.#value.length > limit) throw this.refuse(`a list of at most ${limit}`);
    return this.#value.map((item, i) => new Field(item, this.#file, `${this.#path}[${i}]`));
  }

  text(): string {
    if (typeof this.#value !== 'string') throw this.refuse('text');
    return this.#value;
  }

  integer(max: bigint = MAX_U64, min = 0n): bigint {
    const value = this.#value;
    const digits = typeof value === 'string' && /^\s*[+-]?\d{1,80}\s*$/.test(value);
    const integer = (digits || typeof value === 'bigint' || Number.isSafeInteger(value)) && BigInt(value as string);
    if (integer !== false && integer >= min && integer <= max) return integer;
    throw this.refuse(max === MAX_AMOUNT ? 'a whole number of atto' : `a whole number from ${min} to ${max}`);
  }

  amount(): bigint {
    return this.#value instanceof Uint8Array ? asBigInt(this.#value, this.#place) : this.integer(MAX_AMOUNT);
  }

  address(): Address {
    return isAddress(this.#value) ? this.#value : parseAddress(this.text(), this.#place);
  }

  publicKey(): Uint8Array {
    const bytes = this.#value instanceof Uint8Array ? this.#value : parseHexOrBase64(this.text(), this.#place);
    return expandPublicKey(bytes, this.#place);
  }

  subnetId(): SubnetId {
    if (!Array.isArray(this.#value)) return parseSubnetId(this.text(), this.#place);
    const [root, route] = this.list(2);
    if (!root || !route) throw this.refuse('a subnet id');
    return { root: root.integer(), route: route.list().map((level) => level.address()) };
  }
}

/** Whole tokens times ten to the scale, rounded up so that a small stake still has a vote. */
function powerOf(collateral: bigint, scale: number): bigint {
  const unit = 10n ** BigInt(Math.max(18 - scale, 0));
  const power = (collateral + unit - 1n) / unit;
  return power > MAX_U64 ? MAX_U64 : power;
}

function readAccount(actor: Field): GenesisAccount {
  const balance = actor.at('balance').amount();
  const meta = actor.at('meta');
  const account = meta.at('Account').given;
  if (account) return { type: 'account', balance, owner: account.at('owner').address() };
  const multisig = meta.at('Multisig').given;
  if (!multisig) throw meta.refuse('an Account or a Multisig');
  return {
    type: 'multisig',
    balance,
    signers: multisig
      .at('signers')
      .list()
      .map((signer) => signer.address()),
    threshold: multisig.at('threshold').integer(),
    vestingStart: multisig.at('vesting_start').integer(),
    vestingDuration: multisig.at('vesting_duration').integer(),
  };
}

function readDeployers(permission: Field): Address[] | undefined {
  const mode = permission.at('mode').text().trim().toLowerCase();
  if (mode === 'unrestricted') return undefined;
  if (mode !== 'allowlist') throw permission.at('mode').refuse('"unrestricted" or "allowlist"');
  return permission
    .at('addresses')
    .list()
    .map((address) => address.address());
}

const readGateway = (gateway: Field): GatewaySettings => ({
  subnetId: gateway.at('subnet_id').subnetId(),
  checkpointPeriod: gateway.at('bottom_up_check_period').integer(),
  majorityPercentage: Number(gateway.at('majority_percentage').integer(255n)),
  activeValidatorsLimit: Number(gateway.at('active_validators_limit').integer(65_535n)),
});

/** Takes parsed JSON or CBOR. Throws an `InputError` that names `file` and the place in it. */
export function readGenesis(value: unknown, file: string): Genesis {
  const root = new Field(value, file);
  const chainName = root.at('chain_name').text();
  const powerScale = Number(root.at('power_scale').integer(127n, -128n));
  const [permission, ipc, f3] = ['eam_permission_mode', 'ipc', 'f3'].map((key) => root.at(key).given);
  return {
    chainName,
    chainId: root.at('chain_id').given?.integer(),
    timestamp: root.at('timestamp').integer(),
    networkVersion: Number(root.at('network_version').integer(2n ** 32n - 1n)),
    baseFee: root.at('base_fee').amount(),
    powerScale,
    validators: root
      .at('validators')
      .list(MAX_VALIDATORS)
      .map((validator) => {
        const collateral = validator.at('power').amount();
        return {
          publicKey: validator.at('public_key').publicKey(),
          collateral,
          power: powerOf(collateral, powerScale),
        };
      }),
    accounts: root.at('accounts').list().map(readAccount),
    deployers: permission && readDeployers(permission),
    gateway: ipc && readGateway(ipc.at('gateway')),
    contractsOwner: root.at('ipc_contracts_owner').given?.address(),
    f3: f3 && { instance: f3.at('instance_id').integer(), participants: f3.at('power_table').list().length },
  };
}
