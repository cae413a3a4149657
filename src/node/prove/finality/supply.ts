/** What a subnet's coin is, and what its validators' power is made of. Only the chains above it know. */
import type { Hex } from '../../../core/bytes.ts';
import { fromEthAddress } from '../../../core/fvm/address.ts';
import { hexBytes } from '../../../core/ipc/abi.ts';
import { type Coin, FIL, UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import { type PowerRules, readPowerRules, tokenOf } from '../../../core/ipc/subnet-actor.ts';
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { decimalsOf, GETTERS, textOf } from '../../../core/ipc/token-metadata.ts';
import { readTotalPower } from '../../../core/ipc/validator-storage.ts';
import { derive, ifAvailable, type Reading } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { Relatives } from '../../client/relatives.ts';
import { orLegacy, readLegacyOnParent } from './legacy.ts';
import { type OnParent, readOnParent, subnetActorOf } from './on-parent.ts';
import { readSubnet } from './subnet.ts';

const FILECOIN_ROOTS: readonly bigint[] = [314n, 314159n, 31415926n];

/** Marks the coin itself, since it travels on beside amounts that have verdicts of their own. */
const marked = (coin: Reading<Coin>): Reading<Coin> =>
  coin.verdict === 'verified' ? coin : { ...coin, value: { ...coin.value, unverified: true } };

/** What a parent holds of a subnet, in any layout. */
type Side = Reading<Pick<OnParent, 'supplySource' | 'parentId'>>;

async function readToken(host: Parent, side: Side, address: Hex): Promise<Reading<Coin>> {
  const ask = async (data: Uint8Array) => host.call && ifAvailable(host.call(fromEthAddress(hexBytes(address)), data));
  const answers = await Promise.all([ask(GETTERS.name), ask(GETTERS.symbol), ask(GETTERS.decimals)]);
  const [name, symbol, decimals] = answers.map((answer) => answer?.value);
  const said = { name: textOf(name), symbol: textOf(symbol), decimals: decimalsOf(decimals) };
  const coin: Coin = { kind: 'erc20', address, chain: formatSubnetId(side.value.parentId), ...said };
  return derive(coin, [side, ...answers.filter((answer) => answer !== undefined)]);
}

/** An asset that a subnet's actor on `host` names: a token there, or else the host's own coin. */
async function readAsset(host: Parent, side: Side, asset: bigint, relatives?: Relatives): Promise<Reading<Coin>> {
  const token = tokenOf(asset);
  if (token) return readToken(host, side, token);
  const hostId = side.value.parentId;
  const aboveId = parentSubnetId(hostId);
  if (!aboveId) {
    const isFil = host.kind !== 'ethereum-rpc' || FILECOIN_ROOTS.includes(hostId.root);
    return derive(isFil ? FIL : { kind: 'native' }, [side]);
  }
  const inheriting = relatives?.parent(aboveId).then((above) => above && readCoin(above, hostId, relatives));
  const inherited = inheriting && (await ifAvailable(inheriting));
  return inherited ? derive(inherited.value, [side, inherited]) : derive(UNKNOWN_COIN, [side]);
}

/** The coin of the subnet `id`, followed up the tree to where it comes from. It is unknown if the sources end before. */
export async function readCoin(parent: Parent, id: SubnetId, relatives?: Relatives): Promise<Reading<Coin>> {
  const side = await orLegacy<Side>(readOnParent(parent, id), () => readLegacyOnParent(parent, id));
  const { supplySource } = side.value;
  const coin = await readAsset(parent, side, supplySource, relatives);
  const token = tokenOf(supplySource);
  return marked(
    derive(coin.value, [coin], {
      check: 'supply-source',
      message: `The actor of ${formatSubnetId(id)} names ${token ? `the token ${token}` : "its parent's coin"} as the subnet's supply.`,
    }),
  );
}

/** For writing a chain's amounts, which must not fail for want of their unit. */
export async function coinOf(chain: Chain, parent?: Parent, relatives?: Relatives): Promise<Coin> {
  const id = (await ifAvailable(readSubnet(chain)))?.value.id;
  if (id && !id.route.length) return FIL;
  return (id && parent && (await ifAvailable(readCoin(parent, id, relatives)))?.value) ?? UNKNOWN_COIN;
}

export interface Staking extends Pick<PowerRules, 'mode'> {
  /** What validators put up. Federated power is a number that the owner sets, and no amount of it. */
  readonly collateral: Coin;
}

export async function readStaking(parent: Parent, id: SubnetId, relatives?: Relatives): Promise<Reading<Staking>> {
  const side = await readOnParent(parent, id);
  const state = await parent.stateAfter(side.value.height);
  const { mode, collateralSource } = await readPowerRules(subnetActorOf(state.value, id));
  const collateral = marked(await readAsset(parent, side, collateralSource, relatives));
  return derive({ mode, collateral: collateral.value }, [state, collateral]);
}

export async function readConfirmedPower(parent: Parent, id: SubnetId): Promise<Reading<bigint>> {
  const side = await readOnParent(parent, id);
  const state = await parent.stateAfter(side.value.height);
  return derive(await readTotalPower(subnetActorOf(state.value, id)), [side, state]);
}
