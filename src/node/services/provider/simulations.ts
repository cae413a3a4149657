/** `eth_simulateV1`: calls in made-up blocks on top of a proven state, each seeing what the others did. */
import { ethHex } from '../../../core/bytes.ts';
import { BLOCK_GAS_LIMIT } from '../../../core/execution/job.ts';
import { quantity } from '../../../core/replay/execution.ts';
import type { ImitatedCall } from '../../../core/replay/job.ts';
import { InputError } from '../../../core/verdict.ts';
import { listParam, objectParam } from '../../platform/params.ts';
import { type BlockOverrides, parseBlockOverrides, parseOverrides } from '../../prove/execution/overrides.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import { type CallRound, imitateCalls } from '../../prove/replay/call.ts';
import { blockFieldsOf } from '../../prove/replay/jobs.ts';
import { BLOCK_ZERO } from './blocks.ts';
import { errorOf, parseCall } from './calls.ts';
import type { Method } from './context.ts';
import { REVERTED } from './errors.ts';

const MAX_BLOCKS = 256;
const MAX_CALLS = 1000;
/** The specification's code for a call that fails other than by reverting. */
const VM_ERROR = -32015;

/** How the system actor fails any call. viem ends each simulation with one, to the zero address. */
const UNHANDLED = 'unhandled method';

type MadeUp = CallRound & { readonly block: Required<BlockOverrides> };

/** Unless it says otherwise, each block is one number and one second after the last, and has no base fee. */
function roundsOf(given: readonly unknown[], base: Pick<MadeUp['block'], 'height' | 'seconds'>): MadeUp[] {
  let last = base;
  return given.map((entry) => {
    const { blockOverrides, stateOverrides, calls } = objectParam(entry, 'A block to simulate');
    const block = { height: last.height + 1, seconds: last.seconds + 1n, baseFee: 0n };
    Object.assign(block, parseBlockOverrides(blockOverrides));
    if (block.height <= last.height || block.seconds <= last.seconds)
      throw new InputError('The numbers and times of simulated blocks must rise.');
    last = block;
    const parsed = listParam(calls ?? [], 'The calls', MAX_CALLS).map((call) => parseCall(call));
    return { block, overrides: parseOverrides(stateOverrides), calls: parsed };
  });
}

function formatRound({ height, seconds, baseFee }: MadeUp['block'], results: readonly ImitatedCall[]): unknown {
  const [number, timestamp] = [quantity(height), quantity(seconds)];
  const place = { blockNumber: number, blockHash: BLOCK_ZERO.hash, transactionHash: BLOCK_ZERO.hash, removed: false };
  let logIndex = 0;
  const calls = results.map((result, index) => {
    const error = errorOf(result);
    const transactionIndex = quantity(index);
    return {
      status: error ? '0x0' : '0x1',
      returnData: ethHex(result.output),
      gasUsed: quantity(result.gasCeiling),
      logs: result.logs.map((log) => ({ ...log, ...place, transactionIndex, logIndex: quantity(logIndex++) })),
      ...(error && {
        error: { code: error.code === REVERTED ? REVERTED : VM_ERROR, message: error.message, data: error.data },
      }),
    };
  });
  return {
    ...structuredClone(BLOCK_ZERO),
    number,
    timestamp,
    baseFeePerGas: quantity(baseFee),
    gasLimit: quantity(BLOCK_GAS_LIMIT),
    gasUsed: quantity(results.reduce((sum, { gasCeiling }) => sum + gasCeiling, 0n)),
    calls,
  };
}

export const SIMULATION_METHODS: Readonly<Record<string, Method>> = {
  async eth_simulateV1(context, [payload, block]) {
    const { node } = context;
    const given = objectParam(payload, 'The simulation');
    const refused = ['validation', 'traceTransfers', 'returnFullTransactions'].find((option) => given[option]);
    if (refused) throw new InputError(`Sextant simulates only without ${refused}.`);
    const blocks = listParam(given.blockStateCalls, 'blockStateCalls', MAX_BLOCKS);
    const height = await context.height(block);
    const state = await stateAfter(node, height);
    const rounds = roundsOf(blocks, blockFieldsOf((await node.header(height)).value));
    const calls = rounds.flatMap((round) => round.calls);
    const results: ImitatedCall[] = [];
    for (const [at, result] of (await imitateCalls(node, state, rounds, context)).entries()) {
      const to =
        result.verdict === 'unverified' && result.reason === 'built-in-actor' && !calls[at]?.value && calls[at]?.to;
      const toSystem = to && (await state.value.actor(to))?.id === 0n;
      results.push(toSystem ? { ...result.value, error: UNHANDLED } : context.accept(result));
    }
    return rounds.map((round) => formatRound(round.block, results.splice(0, round.calls.length)));
  },
};
