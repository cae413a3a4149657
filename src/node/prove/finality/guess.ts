/** Where a search will end, by a source's word. A guess reads many states in one round trip, and proves none. */

import { equalBytes } from '../../../core/bytes.ts';
import { dataHash } from '../../../core/cometbft/hashes.ts';
import { msFromNanos } from '../../../core/cometbft/time.ts';
import type { Header } from '../../../core/cometbft/types.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type Scout, scoutOf } from '../../client/scout.ts';
import { glimpse, type StateReader } from '../reads/state.ts';

export interface Clue {
  readonly chain: Chain | undefined;
  /** Names the search in an evidence file. */
  readonly name: string;
  holds(state: StateReader): Promise<boolean>;
  /** A time soon after which it is likely to have come true. */
  after?(): Promise<number | undefined>;
}

/** States that are read side by side. */
const WIDTH = 9;
/** Headers that are fetched to see which blocks had transactions. */
const WINDOW = 40;
const TRIES_AT_TIME = 4;
/** For where the likely blocks are the wrong ones. */
const STRIDES = [16, 128, 1024];

const EMPTY = dataHash([]);
const timeOf = ({ time }: Header): number => msFromNanos(time);
const isBusy = (header: Header): boolean => !equalBytes(header.dataHash, EMPTY);
/** Only a transaction changes a contract, so the states around such blocks settle a search. */
const around = (headers: readonly Header[]): number[] => headers.flatMap(({ height }) => [height - 1, height]);

/** Up to `count` heights that divide the range evenly, highest first. */
export function cuts(low: number, high: number, count: number): number[] {
  const parts = Math.min(count + 1, high - low);
  return Array.from({ length: parts - 1 }, (_, i) => low + Math.floor(((high - low) * (parts - 1 - i)) / parts));
}

/** When block `height` was made, by the word of the chain's source. */
export async function toldTime(chain: Chain | undefined, height: number): Promise<number | undefined> {
  const [header] = (await scoutOf(chain)?.headers(height, height)) ?? [];
  return header && timeOf(header);
}

/** The first block from `time` on, or one near it. Each try goes by the pace between the last two. */
async function heightAt(scout: Scout, time: number, low: number, high: number): Promise<number> {
  // A subnet's block 1 is dated 1970.
  const window = (from: number, to: number) => scout.headers(Math.max(2, low, from), Math.min(high, to));
  let headers = await window(high - 8, high);
  let [before, guess] = [headers.at(-1), high];
  for (let tries = 0; tries < TRIES_AT_TIME; tries++) {
    const [first, found] = [headers[0], headers.find((header) => timeOf(header) >= time)];
    if (!first || !before) break;
    if (found && (found !== first || first.height <= Math.max(2, low))) return found.height;
    const pace = (timeOf(before) - timeOf(first)) / (before.height - first.height);
    if (!(pace > 0)) break;
    guess = Math.min(high, Math.max(low, Math.round(first.height + (time - timeOf(first)) / pace)));
    [before, headers] = [first, await window(guess - WINDOW / 4, guess + (3 * WINDOW) / 4 - 1)];
  }
  return guess;
}

async function likelyHeights(scout: Scout, time: number, low: number, high: number): Promise<number[]> {
  const start = await heightAt(scout, time, low, high);
  const busy = (await scout.headers(start, Math.min(high, start + WINDOW / 2))).filter(isBusy);
  const likely = [...new Set([start - 1, ...around(busy)])].slice(0, WIDTH + 1);
  return [...likely, ...STRIDES.map((stride) => start + stride)];
}

async function heightsBetween(scout: Scout, low: number, high: number): Promise<number[]> {
  if (high - low <= WIDTH + 1 || high - low > 3 * WINDOW) return cuts(low, high, WIDTH);
  const busy = (await scout.headers(low + 1, high)).filter(isBusy);
  const step = Math.ceil(busy.length / WIDTH);
  const heights = around(busy).filter((height) => height > low && height < high);
  if (!heights.length) return cuts(low, high, WIDTH);
  return new Set(heights).size <= WIDTH ? heights : busy.flatMap(({ height }, i) => (i % step ? [] : height));
}

export interface Range {
  /** It is not looked for at or below this height. */
  readonly low: number;
  /** It holds here. */
  readonly high: number;
  /** Where to look first if no time tells. */
  readonly steps: readonly number[];
}

async function look(scout: Scout, { holds, after }: Clue, { low, high, steps }: Range): Promise<number> {
  const probe = async (height: number): Promise<boolean> => {
    const state = await glimpse(scout, height).catch((error) => {
      if (failureOf(error).reason !== 'height-pruned') throw error;
    });
    return !!state && holds(state);
  };
  low = Math.max(low, scout.earliest - 2);
  const time = await after?.();
  let heights = time === undefined ? steps : await likelyHeights(scout, time, low + 1, high);
  while (high - low > 1) {
    const inside = [...new Set(heights)].filter((height) => height > low && height < high);
    const held = await Promise.all(inside.map(probe));
    high = Math.min(high, ...inside.filter((_, i) => held[i]));
    low = Math.max(low, ...inside.filter((height, i) => !held[i] && height < high));
    heights = await heightsBetween(scout, low, high);
  }
  // The header that proves this state will be skipped to.
  scout.header(high + 1).catch(() => undefined);
  return high;
}

/** What `ask` tells, where there is a scout. An evidence file keeps it, so that its check takes the same way. */
export async function hinted(
  chain: Chain | undefined,
  name: string,
  ask: (scout: Scout) => Promise<number>,
): Promise<number | undefined> {
  const [hints, scout] = [chain?.scouting?.hints, scoutOf(chain)];
  if (hints?.has(name) || !scout) return hints?.get(name) || undefined;
  const height = await ask(scout).catch((error) => void failureOf(error));
  if (!hints?.has(name)) hints?.set(name, height ?? 0);
  return hints?.get(name) || height;
}

export const guessFirst = (clue: Clue, range: Range): Promise<number | undefined> =>
  hinted(clue.chain, clue.name, (scout) => look(scout, clue, range));
