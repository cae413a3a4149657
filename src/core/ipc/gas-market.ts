/** Fendermint's EIP-1559 gas market, and how the Filecoin VM splits a message's fee. Amounts are in atto. */
import { asBigInt, asList, asUint64, type Cbor, unknownFormat } from '../cbor.ts';
import { readActorById, readHead, type StateTree } from '../fvm/state.ts';
import type { Message } from './chain-message.ts';

export const GAS_MARKET_ACTOR_ID = 98n;

export interface GasMarket {
  /** What the next block charges. */
  readonly baseFee: bigint;
  readonly blockGasLimit: bigint;
  /** Not a floor: it applies only when a fall would take the whole fee. */
  readonly minimalBaseFee: bigint;
  readonly elasticity: bigint;
  readonly changeDenominator: bigint;
}

export interface FeeSplit {
  /** The base fee on the gas used. */
  readonly baseFeeBurn: bigint;
  /** The base fee on part of the unused gas, once the limit is more than a tenth too high. */
  readonly overestimationBurn: bigint;
  /** The premium on the whole gas limit, paid to the proposer. */
  readonly tip: bigint;
  /** The sum of those three: what the sender paid. */
  readonly total: bigint;
  /** What came back of `gasLimit * gasFeeCap`, which is taken beforehand. */
  readonly refund: bigint;
  /** `total` for each unit of gas used, as Fendermint's receipts give it. */
  readonly effectiveGasPrice: bigint;
}

type Bid = Pick<Message, 'gasFeeCap' | 'gasPremium' | 'gasLimit'>;

const WHAT = 'The state of the gas market actor';

const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

function decodeGasMarket(head: Cbor): GasMarket {
  const [baseFee, constants] = asList(head, WHAT, 2);
  const [limit, minimum, elasticity, denominator] = asList(constants, WHAT, 4);
  const market = {
    baseFee: asBigInt(baseFee, WHAT),
    blockGasLimit: asUint64(limit, WHAT),
    minimalBaseFee: asBigInt(minimum, WHAT),
    elasticity: asUint64(elasticity, WHAT),
    changeDenominator: asUint64(denominator, WHAT),
  };
  if (!market.changeDenominator || !market.elasticity || market.blockGasLimit < market.elasticity) {
    throw unknownFormat(WHAT, 'a gas target and a denominator above zero');
  }
  return market;
}

export async function readGasMarket(state: StateTree): Promise<GasMarket> {
  const actor = await readActorById(state, GAS_MARKET_ACTOR_ID);
  if (!actor) throw unknownFormat('The state tree', `a gas market in actor ${GAS_MARKET_ACTOR_ID}`);
  return decodeGasMarket(await readHead(state, actor));
}

export const gasTarget = (market: GasMarket): bigint => market.blockGasLimit / market.elasticity;

/** The base fee after a block whose signed messages used `gasUsed`. System messages do not count. */
export function nextBaseFee(market: GasMarket, gasUsed: bigint): bigint {
  const { baseFee } = market;
  const target = gasTarget(market);
  if (gasUsed === target) return baseFee;
  const distance = gasUsed > target ? gasUsed - target : target - gasUsed;
  const change = (baseFee * distance) / target / market.changeDenominator;
  if (gasUsed > target) return baseFee + max(change, 1n);
  return change >= baseFee ? market.minimalBaseFee : baseFee - change;
}

/** The premium that the fee cap leaves room for. */
export const effectivePremium = (bid: Bid, baseFee: bigint): bigint =>
  min(bid.gasPremium, max(bid.gasFeeCap - baseFee, 0n));

/** A message that used no gas was refused before it ran, and its sender paid nothing. */
export function splitFee(bid: Bid, gasUsed: bigint, baseFee: bigint): FeeSplit {
  const { gasLimit, gasFeeCap } = bid;
  if (gasUsed <= 0n) {
    return { baseFeeBurn: 0n, overestimationBurn: 0n, tip: 0n, total: 0n, refund: 0n, effectiveGasPrice: 0n };
  }
  const charged = min(baseFee, gasFeeCap);
  const excess = min(max(gasLimit - (11n * gasUsed) / 10n, 0n), gasUsed);
  const baseFeeBurn = charged * gasUsed;
  const overestimationBurn = charged * ((max(gasLimit - gasUsed, 0n) * excess) / gasUsed);
  const tip = effectivePremium(bid, baseFee) * gasLimit;
  const total = baseFeeBurn + overestimationBurn + tip;
  const refund = gasFeeCap * gasLimit - total;
  return { baseFeeBurn, overestimationBurn, tip, total, refund, effectiveGasPrice: total / gasUsed };
}

/** A premium that was paid, and the gas that it was paid for. */
export interface PaidPremium {
  readonly premium: bigint;
  readonly gasUsed: bigint;
}

/** The premium at a percentile of the gas used, as `eth_feeHistory` weighs it. Zero if there are none. */
export function premiumAt(paid: readonly PaidPremium[], percentile: number): bigint {
  const rising = paid.toSorted((a, b) => Number(a.premium - b.premium));
  const total = rising.reduce((sum, { gasUsed }) => sum + gasUsed, 0n);
  let left = (total * BigInt(Math.round(percentile * 100))) / 10_000n;
  for (const { premium, gasUsed } of rising) {
    left -= gasUsed;
    if (left <= 0n) return premium;
  }
  return 0n;
}

export interface FeeSuggestion {
  readonly speed: 'low' | 'standard' | 'fast';
  readonly gasPremium: bigint;
  readonly gasFeeCap: bigint;
  /** The cap stays enough through this many full blocks in a row. */
  readonly fullBlocks: number;
}

const SPEEDS = [
  ['low', 10, 2],
  ['standard', 50, 6],
  ['fast', 90, 12],
] as const;

/** Advice from the current market and the premiums of recent blocks. */
export function suggestFees(market: GasMarket, recent: readonly PaidPremium[]): FeeSuggestion[] {
  return SPEEDS.map(([speed, percentile, fullBlocks]) => {
    let { baseFee } = market;
    for (let i = 0; i < fullBlocks; i++) baseFee = nextBaseFee({ ...market, baseFee }, market.blockGasLimit);
    // A proposer takes only a message whose cap is above the base fee, so the premium is at least 1.
    const gasPremium = max(premiumAt(recent, percentile), 1n);
    return { speed, gasPremium, gasFeeCap: baseFee + gasPremium, fullBlocks };
  });
}
