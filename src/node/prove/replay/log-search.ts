/**
 * Rules out, without running them, the blocks and transactions that cannot have logged what a filter asks for.
 * Whatever cannot be ruled out, for want of data too, is kept.
 */
import { ethHex, type Hex } from '../../../core/bytes.ts';
import { addressId, delegatedEthAddress } from '../../../core/fvm/address.ts';
import { OWN_GATEWAY, readCounters } from '../../../core/ipc/gateway.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { filecoinAddress, maskedId } from '../../../core/replay/ledger.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { limiter } from '../../platform/timing.ts';
import { readTransactions, type Transaction } from '../explorer/transactions.ts';
import { firstHeight } from '../finality/search.ts';
import { gatewayOf, readSubnet } from '../finality/subnet.ts';
import { checkpointAt } from '../reads/checkpoint.ts';
import { type StateReader, stateAfter } from '../reads/state.ts';
import { effectsIn, type LogFilter, mayMatch } from './effects.ts';

const BLOCKS_AT_ONCE = 8;
const HEADER_SPAN = 32;

export interface Candidate {
  readonly height: number;
  /** It is one, or may be, and the gateway is among the addresses. */
  readonly checkpoint: boolean;
}

/** A block's height, and the parent's that its top-down message names. */
type Step = readonly [height: number, parentHeight: number];

/** A contract logs under its Ethereum address, though a filter may name it by its masked id. */
export async function emitterOf(state: StateReader, address: Hex): Promise<Hex> {
  const binary = filecoinAddress(address);
  const delegated = addressId(binary) !== undefined && (await state.actor(binary))?.delegated;
  const eth = delegated && delegatedEthAddress(delegated);
  return eth ? ethHex(eth) : address;
}

/** A contract's actor is never removed. So one that is not there after a block logged nothing up to it. */
async function anyExists(chain: Chain, addresses: readonly Hex[], height: number): Promise<boolean> {
  if (!addresses.length) return true;
  const state = (await stateAfter(chain, height)).value;
  for (const address of addresses) if (await state.contract(filecoinAddress(address))) return true;
  return false;
}

/** A height from `from` on below which none of the addresses logged. Past `to` if none did by then. */
export async function firstPossible(
  chain: Chain,
  addresses: readonly Hex[],
  from: number,
  to: number,
): Promise<number> {
  if (!addresses.length) return from;
  const exists = (height: number) => anyExists(chain, addresses, height);
  const search = async () => ((await exists(to)) ? firstHeight(from - 1, to, exists, chain) : to + 1);
  return (await ifAvailable(search())) ?? from;
}

/**
 * The blocks among `steps` whose top-down message may have delivered something. The gateway's count of deliveries
 * only grows, so its value on either side settles a whole run.
 */
async function deliveries(chain: Chain, steps: readonly Step[]): Promise<number[]> {
  const [first, last] = [steps[0], steps.at(-1)];
  if (!first || !last) return [];
  const counters = async (height: number) => readCounters(gatewayOf((await stateAfter(chain, height)).value));
  const [before, after] = (await ifAvailable(Promise.all([counters(first[0] - 1), counters(last[0])]))) ?? [];
  // Finding the parent's height where it belongs shows that the gateway's layout is the one we know.
  if (after?.parentFinality === last[1] && after.appliedDown === before?.appliedDown) return [];
  if (steps.length === 1) return [first[0]];
  const half = steps.length >> 1;
  return [...(await deliveries(chain, steps.slice(0, half))), ...(await deliveries(chain, steps.slice(half)))];
}

async function checkpoints(chain: Chain, addresses: readonly Hex[], heights: readonly number[]): Promise<number[]> {
  const [first, last] = [heights[0] as number, heights.at(-1) as number];
  const gateway = async () =>
    emitterOf((await stateAfter(chain, last)).value, maskedId(addressId(OWN_GATEWAY) as bigint));
  const emitter = addresses.length ? await ifAvailable(gateway()) : undefined;
  if (emitter && !addresses.includes(emitter)) return [];
  const [early, late] = await Promise.all([first, last].map((height) => ifAvailable(readSubnet(chain, height))));
  const period = early?.value.period === late?.value.period ? late?.value.period : undefined;
  const found: number[] = [];
  for (const height of heights.filter((height) => !period || height % period === 0)) {
    const checkpoint = await ifAvailable(checkpointAt(chain, height));
    if (!checkpoint || checkpoint.value) found.push(height);
  }
  return found;
}

/** A block's transactions, or nothing if it is pruned. */
const unlessPruned = (chain: Chain, height: number): Promise<readonly Transaction[] | undefined> =>
  readTransactions(chain, height).then(
    ({ value }) => value,
    (error) => {
      if (failureOf(error).reason !== 'height-pruned') throw error;
      return undefined;
    },
  );

/** The blocks from `from` to `to` that must be run to know their logs, in order. */
export async function findCandidates(chain: Chain, filter: LogFilter, from: number, to: number): Promise<Candidate[]> {
  const { addresses } = filter;
  const exists = async (height: number) => (await ifAvailable(anyExists(chain, addresses, height))) ?? true;
  if (!(await exists(to))) return [];
  // A header vouches for a span below it, which then comes in one request.
  for (let top = to + 1; top > from; top -= HEADER_SPAN)
    await ifAvailable(chain.header(Math.max(from, top - HEADER_SPAN)));
  const heights = Array.from({ length: to - from + 1 }, (_, offset) => from + offset);
  const inTurn = limiter(BLOCKS_AT_ONCE);
  const busy = new Set<number>();
  const steps: Step[] = [];
  const survey = async (height: number): Promise<void> => {
    const block = await unlessPruned(chain, height);
    const own = (block ?? []).flatMap(({ decoded }) => (decoded.kind === 'top-down' ? decoded.height : []));
    if (own.length) steps.push([height, own.at(-1) as number]);
    if (block?.length === own.length) return;
    const effects = block && (await ifAvailable(effectsIn(chain, height)));
    if (!effects || effects.some((effect, at) => block[at]?.decoded.kind !== 'top-down' && mayMatch(effect, filter)))
      busy.add(height);
  };
  await Promise.all(heights.map((height) => inTurn(() => survey(height))));
  steps.sort(([a], [b]) => a - b);
  for (const height of await deliveries(chain, steps)) {
    const effects = busy.has(height) ? undefined : await ifAvailable(effectsIn(chain, height, async () => undefined));
    if (effects?.some((effect) => mayMatch(effect, filter)) ?? true) busy.add(height);
  }
  const ends = await checkpoints(chain, addresses, heights);
  const candidates = heights
    .map((height) => ({ height, checkpoint: ends.includes(height) }))
    .filter(({ height, checkpoint }) => checkpoint || busy.has(height));
  // Those before the first contract's deployment.
  while (candidates[0] && !(await exists(candidates[0].height))) candidates.shift();
  return candidates;
}
