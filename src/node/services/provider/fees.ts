import { premiumAt, suggestFees } from '../../../core/ipc/gas-market.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { InputError } from '../../../core/verdict.ts';
import { listParam, quantityParam } from '../../platform/params.ts';
import { type BlockGas, gasMarketAfter, readBlockGas } from '../../prove/explorer/gas.ts';
import { readExecuted } from '../../prove/explorer/transactions.ts';
import type { Method, RequestContext } from './context.ts';

export const MAX_HISTORY_BLOCKS = 1024;
const MAX_PERCENTILES = 100;
const ADVICE_BLOCKS = 20;
const BLOCKS_AT_ONCE = 8;

/** Up to `count` blocks that end at `newest`. Block 1 is left out, as its base fee is in no proven state. */
async function history(context: RequestContext, newest: number, count: number): Promise<BlockGas[]> {
  const { node, signal } = context;
  const blocks: BlockGas[] = [];
  for (let start = Math.max(newest - count + 1, 2); start <= newest; start += BLOCKS_AT_ONCE) {
    signal.throwIfAborted();
    const length = Math.min(BLOCKS_AT_ONCE, newest - start + 1);
    const read = await Promise.all(Array.from({ length }, (_, offset) => readBlockGas(node, start + offset)));
    blocks.push(...read.map((block) => context.accept(block)));
  }
  return blocks;
}

function percentilesOf(value: unknown): readonly number[] {
  const given = listParam(value ?? [], 'The percentiles', MAX_PERCENTILES) as readonly number[];
  if (given.every((one, at) => typeof one === 'number' && one >= (given[at - 1] ?? 0) && one <= 100)) return given;
  throw new InputError('The percentiles must be rising numbers from 0 to 100.');
}

/** The base fee, and the median premium of the last blocks. */
async function fees(context: RequestContext): Promise<{ baseFee: bigint; premium: bigint }> {
  const latest = await context.latest();
  const recent = (await history(context, latest, ADVICE_BLOCKS)).flatMap(({ premiums }) => premiums);
  const market = context.accept(await gasMarketAfter(context.node, latest));
  const advice = suggestFees(market, recent).find(({ speed }) => speed === 'standard');
  return { baseFee: market.baseFee, premium: advice?.gasPremium ?? 1n };
}

export const FEE_METHODS: Readonly<Record<string, Method>> = {
  async eth_gasPrice(context) {
    // A proposer takes only what bids more than the base fee.
    const { baseFee, premium } = await fees(context);
    return quantity(baseFee + (premium || 1n));
  },
  eth_maxPriorityFeePerGas: async (context) => quantity((await fees(context)).premium),
  async eth_feeHistory(context, [blockCount, block, rewardPercentiles]) {
    const count = quantityParam(blockCount, 'The count of blocks');
    if (count > MAX_HISTORY_BLOCKS)
      throw new InputError(`A fee history may span at most ${MAX_HISTORY_BLOCKS} blocks.`);
    const percentiles = percentilesOf(rewardPercentiles);
    const blocks = await history(context, await context.height(block), Number(count));
    const gasUsedRatio: number[] = [];
    for (const { height, market } of blocks) {
      // As in Fendermint, this counts IPC messages, though they do not move the base fee.
      const used = (await readExecuted(context.node, height)).value.reduce(
        (sum, { result }) => sum + result.gasUsed,
        0n,
      );
      gasUsedRatio.push(Number(used) / Number(market.blockGasLimit));
    }
    const fees = [
      ...blocks.map(({ market }) => market.baseFee),
      ...blocks.slice(-1).map(({ nextBaseFee }) => nextBaseFee),
    ];
    return {
      oldestBlock: quantity(blocks[0]?.height ?? 0),
      baseFeePerGas: fees.map(quantity),
      gasUsedRatio,
      reward: blocks.map(({ premiums }) => percentiles.map((percentile) => quantity(premiumAt(premiums, percentile)))),
    };
  },
};
