/** The gas market from proven state, and each block's base fee recomputed from the one before. */

import { idAddress } from '../../../core/fvm/address.ts';
import type { Message } from '../../../core/ipc/chain-message.ts';
import {
  effectivePremium,
  GAS_MARKET_ACTOR_ID,
  type GasMarket,
  nextBaseFee,
  type PaidPremium,
  readGasMarket,
} from '../../../core/ipc/gas-market.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { stateAfter } from '../reads/state.ts';
import { readExecuted, readTransactions } from './transactions.ts';

export interface BlockGas {
  readonly height: number;
  /** The market that this block's messages paid under. */
  readonly market: GasMarket;
  /** By signed messages. System messages do not count. */
  readonly gasUsed: bigint;
  readonly premiums: readonly PaidPremium[];
  /** The proven base fee after this block. */
  readonly nextBaseFee: bigint;
  /** What the rule gives. Another value means that the chain follows another rule, not that a source lied. */
  readonly recomputed: bigint;
}

const rememberMarket = perChain<GasMarket>({ name: 'Gas market readings', maxBytes: 2 ** 19, sizeOf: () => 400 });

/** The gas market after block `height`, whose base fee the next block pays. */
export async function gasMarketAfter(chain: Chain, height: number): Promise<Proven<GasMarket>> {
  const { value: state, why } = await stateAfter(chain, height);
  const market = await rememberMarket(chain, height, async () => {
    await state.prefetch(idAddress(GAS_MARKET_ACTOR_ID));
    return readGasMarket(await state.tree());
  });
  return proven(market, why, {
    check: 'state-path',
    message: `Hashes lead from the state root after block ${height} to the gas market, actor ${GAS_MARKET_ACTOR_ID}.`,
    facts: { baseFee: String(market.baseFee) },
  });
}

async function readUsage(chain: Chain, height: number): Promise<Proven<{ bid: Message; gasUsed: bigint }[]>> {
  const block = await readTransactions(chain, height);
  if (!block.value.some(({ decoded }) => decoded.kind === 'signed')) return proven([], block.why);
  const { value, why } = await readExecuted(chain, height);
  const usage = value.flatMap(({ decoded, result }) =>
    decoded.kind === 'signed' ? { bid: decoded.message, gasUsed: result.gasUsed } : [],
  );
  return proven(usage, why);
}

export async function readBlockGas(chain: Chain, height: number): Promise<Proven<BlockGas>> {
  const [before, after, usage] = await Promise.all([
    gasMarketAfter(chain, height - 1),
    gasMarketAfter(chain, height),
    readUsage(chain, height),
  ]);
  const market = before.value;
  const gasUsed = usage.value.reduce((sum, message) => sum + message.gasUsed, 0n);
  const premiums = usage.value.map(({ bid, gasUsed }) => ({ premium: effectivePremium(bid, market.baseFee), gasUsed }));
  // The fee moves at the end of the block, so under constants that the block itself may have changed.
  const recomputed = nextBaseFee({ ...after.value, baseFee: market.baseFee }, gasUsed);
  const next = after.value.baseFee;
  return proven(
    { height, market, gasUsed, premiums, nextBaseFee: next, recomputed },
    before.why,
    usage.why,
    after.why,
    {
      check: 'base-fee-rule',
      message:
        recomputed === next
          ? `The gas used in block ${height} takes the base fee from ${market.baseFee} to ${next}, as the state has it.`
          : `The rule gives a base fee of ${recomputed} after block ${height}, but the state has ${next}.`,
      facts: { gasUsed: String(gasUsed), recomputed: String(recomputed), proven: String(next) },
    },
  );
}
