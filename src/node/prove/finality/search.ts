/** When something became true, by a search over states of which most nodes keep only the newest. */
import { ifAvailable } from '../../../core/reading.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Parent } from '../../client/parent.ts';
import { type Clue, cuts, guessFirst } from './guess.ts';

/** Each old state costs a walk back through the headers. */
export const MAX_LOOKBACK = 2 ** 14;
/** For this many blocks a chain's sources are not asked again for what they have pruned. Then there may be others. */
const PRUNED_FOR = 64;

/** Fendermint answers one query at a time. A parent that tells what it keeps is Filecoin, whose calls share round trips. */
const ONE_BY_ONE = { steps: 1, cuts: 1 };
const BATCHED = { steps: 4, cuts: 7 };

const GONE: ReadonlySet<string> = new Set(['height-pruned', 'not-found', 'ipld-block-missing']);

/** A chain or a parent. Searches that name the same one learn from each other where its states end. */
type Searched = object & Pick<Parent, 'oldestState'>;

const pruned = new WeakMap<Searched, { readonly upTo: number; readonly seenAt: number }>();

type Test = (height: number) => Promise<boolean>;

function prunedUpTo(chain: Searched, newest: number): number {
  const known = pruned.get(chain);
  return known && newest < known.seenAt + PRUNED_FOR ? known.upTo : -1;
}

/** `holds`, but giving `undefined` for a state that no source keeps, and not asking where that is known. */
async function withinKept(holds: Test, newest: number, chain: Searched) {
  const oldest = (chain.oldestState && (await ifAvailable(chain.oldestState()))) ?? 0;
  return async (height: number): Promise<boolean | undefined> => {
    if (height < oldest || height <= prunedUpTo(chain, newest)) return undefined;
    try {
      return await holds(height);
    } catch (error) {
      const { reason } = failureOf(error);
      if (!GONE.has(reason)) throw error;
      // Only this reason speaks for all that is older. An evidence file lacks heights between those that it has.
      if (reason === 'height-pruned' && height > prunedUpTo(chain, newest))
        pruned.set(chain, { upTo: height, seenAt: newest });
      return undefined;
    }
  };
}

/** Ever longer steps down from `newest`, to the first that is past the lookback. */
function gallop(floor: number, newest: number): number[] {
  const heights: number[] = [];
  for (let [stride, high] = [2, newest]; newest - high <= MAX_LOOKBACK; stride *= 2) {
    high = Math.floor((high - 1) / stride) * stride;
    if (high <= floor) break;
    heights.push(high);
  }
  return heights;
}

export interface Found {
  readonly height: number;
  /** If not, it held at `height` already, and the states below are pruned or past the lookback. */
  readonly exact: boolean;
}

/** Proves a guess by the states on both sides of it. A wrong one, and one that cannot be proven, give nothing. */
async function confirm(height: number, floor: number, probe: (height: number) => Promise<boolean | undefined>) {
  try {
    if (!(await probe(height))) return undefined;
    const before = height - 1 > floor && (await probe(height - 1));
    return before ? undefined : { height, exact: before === false };
  } catch (error) {
    return void failureOf(error);
  }
}

/**
 * The first height above `floor` at which `holds` is true, given that it holds at `newest` and stays
 * true once it is. It gallops backwards, since what people ask about is recent, and on multiples of
 * powers of two, so that searches share the states that they read. A pruned state turns it back.
 * Where a `clue` leads to the right height, only the two states there are proven.
 */
export async function findFirst(
  floor: number,
  newest: number,
  holds: Test,
  chain: Searched = {},
  clue?: Clue,
): Promise<Found> {
  const probe = await withinKept(holds, newest, chain);
  const steps = gallop(floor, newest);
  const bottom = Math.max(floor, newest - MAX_LOOKBACK, prunedUpTo(chain, newest));
  const guess = clue && (await guessFirst(clue, { low: bottom, high: newest, steps }));
  const found = guess && guess > bottom && guess <= newest && (await confirm(guess, floor, probe));
  if (found) return found;

  const atOnce = chain.oldestState ? BATCHED : ONE_BY_ONE;
  let [low, high, exact] = [floor, newest, true];
  /** Takes heights that fall. */
  const narrow = async (heights: readonly number[]): Promise<void> => {
    const held = await Promise.all(heights.map(probe));
    for (const [index, height] of heights.entries()) {
      if (height < low) break;
      if (held[index]) high = height;
      else [low, exact] = [height, held[index] === false];
    }
  };
  for (let at = 0; at < steps.length && low === floor; at += atOnce.steps)
    await narrow(steps.slice(at, at + atOnce.steps));
  if (low === floor && newest - high > MAX_LOOKBACK && high - low > 1) return { height: high, exact: false };
  while (high - low > 1) await narrow(cuts(low, high, atOnce.cuts));
  return { height: high, exact };
}

/** `findFirst` for a caller that can use only the exact height. */
export async function firstHeight(...search: Parameters<typeof findFirst>): Promise<number | undefined> {
  const { height, exact } = await findFirst(...search);
  return exact ? height : undefined;
}
