import { NO_BYTES } from '../../../core/bytes.ts';
import { BLOCK_GAS_LIMIT } from '../../../core/execution/job.ts';
import type { StateOverride } from '../../../core/execution/overrides.ts';
import type { SimulatedCall, Simulation } from '../../../core/execution/simulate.ts';
import { type Address, displayAddress, idAddress } from '../../../core/fvm/address.ts';
import { readCode, readSlot } from '../../../core/fvm/evm.ts';
import { derive, ifAvailable, mapValue, type Reading } from '../../../core/reading.ts';
import type { CallOutput, ImitatedCall } from '../../../core/replay/job.ts';
import type { Tracer } from '../../../core/replay/tracers/options.ts';
import { failureOf, InputError, type Proven } from '../../../core/verdict.ts';
import type { Warning } from '../../../core/warnings.ts';
import type { Chain } from '../../client/chain.ts';
import type { BlockOverrides } from '../execution/overrides.ts';
import { lacksActors, simulateCall } from '../execution/simulate.ts';
import { actorIdWarnings } from '../explorer/actor-ids.ts';
import { newestState, type StateReader, stateAfter } from '../reads/state.ts';
import { blockFieldsOf, limitsOf, type ReplayOptions, runJob, timed } from './jobs.ts';

export interface CallRequest {
  /** Without it, `data` runs as init code. */
  readonly to: Address | undefined;
  readonly data?: Uint8Array;
  readonly from?: Address;
  readonly value?: bigint;
  /** They only decide what GASPRICE gives. No fee is taken. */
  readonly gasFeeCap?: bigint;
  readonly gasPremium?: bigint;
  /** The call sees the state after this block, by default the newest that is provable. */
  readonly height?: number;
  /** In Filecoin gas, at most a block's. */
  readonly gasLimit?: bigint;
  readonly overrides?: readonly StateOverride[];
  readonly block?: BlockOverrides;
  /** This needs the actors. */
  readonly estimates?: boolean;
}

/** Only the chain's own actors give gas and a trace. */
export interface CallResult extends CallOutput, Partial<Pick<Simulation, 'gasUsed' | 'gasLimit' | 'trace'>> {
  readonly height: number;
  /** Ways in which the question may not be the one that was meant. */
  readonly warnings: readonly Warning[];
}

/** The FVM passes no larger block to an actor. */
export const MAX_CALL_BYTES = 2 ** 20;

/** Who calls when nobody is named, as in Fendermint. */
export const SYSTEM_ACTOR: Address = idAddress(0);

export const withinBlock = (gas: bigint): bigint => (gas < BLOCK_GAS_LIMIT ? gas : BLOCK_GAS_LIMIT);

/** As on Ethereum, a call to an address without code succeeds and returns nothing. */
async function recipientWarnings(state: StateReader, to: Address): Promise<Warning[]> {
  const contract = await state.contract(to);
  if (contract && !contract.destroyed) return [];
  const what = contract ? 'is a destroyed contract' : (await state.actor(to)) ? 'is no contract' : 'does not exist';
  const message = `${displayAddress(to)} ${what} after block ${state.height}, so no code ran. Check the address, the chain and the height.`;
  return [{ reason: 'no-contract', message }];
}

/** Nearly every call needs its contract's code, and the way to the variables that Solidity lays out first. */
function foreseeCall(state: StateReader, to: Address): void {
  state.ahead(async (early) => {
    const [tree, contract] = await Promise.all([early.tree(), early.contract(to)]);
    await Promise.all([readCode(tree, contract), readSlot(tree, contract, 0n)]);
  });
}

/** A request with its defaults. */
function simulatedCall(request: CallRequest): SimulatedCall {
  const { to, data = NO_BYTES, from = SYSTEM_ACTOR, value = 0n, gasFeeCap = 0n, gasPremium = 0n } = request;
  if (data.length > MAX_CALL_BYTES) throw new InputError('The call data is larger than the limit of 1 MiB.');
  return { from, to, data, value, gasFeeCap, gasPremium, gasLimit: withinBlock(request.gasLimit ?? BLOCK_GAS_LIMIT) };
}

export interface CallRound extends Pick<CallRequest, 'overrides' | 'block'> {
  readonly calls: readonly CallRequest[];
}

/** Calls on another EVM, which knows only a ceiling on Filecoin gas. Each sees what those before it did. */
export async function imitateCalls(
  chain: Chain,
  state: Proven<StateReader>,
  given: readonly CallRound[],
  options: ReplayOptions & { readonly tracer?: Tracer },
): Promise<Reading<ImitatedCall>[]> {
  const { height, root } = state.value;
  const header = await chain.header(height);
  const rounds = given.map(({ calls, overrides = [], block: { baseFee, ...fields } = {} }) => ({
    block: { ...blockFieldsOf(header.value), ...fields },
    baseFee,
    overrides,
    calls: calls.map(simulatedCall),
  }));
  const job = { kind: 'call', limits: limitsOf(options), state: root.bytes, height, rounds } as const;
  const results = await runJob(chain, { ...job, tracer: options.tracer }, options);
  return results.map((result) => derive(result.value, [header, state, result]));
}

/** One call by itself. */
export async function imitateCall(
  chain: Chain,
  state: Proven<StateReader>,
  request: CallRequest,
  options: ReplayOptions & { readonly tracer?: Tracer },
): Promise<Reading<ImitatedCall>> {
  return (await imitateCalls(chain, state, [{ ...request, calls: [request] }], options))[0] as Reading<ImitatedCall>;
}

/**
 * Runs a call on proven state: with the chain's own actors, or where their code cannot be had, on an imitation.
 * A call that reverts is a result like any other, with `error` set.
 */
export async function callContract(
  chain: Chain,
  request: CallRequest,
  options: ReplayOptions = {},
): Promise<Reading<CallResult>> {
  const call = simulatedCall(request);
  const { to, data } = call;
  const state = await (request.height === undefined ? newestState(chain) : stateAfter(chain, request.height));
  const { height } = state.value;
  const { overrides = [], block, estimates = false } = request;
  const run = async (): Promise<Reading<CallResult>> => {
    if (to) foreseeCall(state.value, to);
    // Whatever fails here fails again where it is needed.
    await Promise.allSettled([chain.header(height), to && state.value.contract(to)]);
    const result = await simulateCall(chain, state, { call, overrides, block, estimates }, options).catch(
      async (error) => {
        if (estimates || !lacksActors(failureOf(error))) throw error;
        const imitated = await imitateCall(chain, state, request, options);
        return mapValue(imitated, ({ output, error, revertReason }) => ({ output, error, revertReason }));
      },
    );
    const warnings = [
      ...((to &&
        !overrides.length &&
        result.verdict === 'verified' &&
        (await ifAvailable(recipientWarnings(state.value, to)))) ||
        []),
      ...(await actorIdWarnings(state.value, data.subarray(4))),
    ];
    return derive({ ...result.value, height, warnings }, [result]);
  };
  return timed(chain, 'call', height, run, ({ verdict }) => verdict);
}
