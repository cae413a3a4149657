/** What filters and subscriptions share: a place in the chain that moves on only past what was handed over. */
import { ethHex } from '../../../core/bytes.ts';
import { InputError } from '../../../core/verdict.ts';
import { isAbsent, objectParam } from '../../platform/params.ts';
import { firstPossible } from '../../prove/replay/log-search.ts';
import { isNewest, type RequestContext, tagOf } from './context.ts';
import { type Found, type Holes, MAX_LOGS, parseFilter, scanLogs } from './logs.ts';

/** One step reads no more, so that a watcher far behind still answers in time. */
const LOG_BLOCKS_A_STEP = 512;
/** After a longer pause, a watcher of blocks hears only of the newest. */
const MAX_CATCH_UP = 64;

/** Gives what is new since the last step. A step that fails loses nothing. Steps must not overlap. */
export type Watcher<T> = (context: RequestContext) => Promise<{ readonly news: T; readonly behind: boolean }>;

export const newId = (): string => ethHex(crypto.getRandomValues(new Uint8Array(16)));

export async function watchBlocks<T>(
  start: RequestContext,
  read: (context: RequestContext, height: number) => Promise<T>,
): Promise<Watcher<T[]>> {
  let last = (await start.tip()).height - 1;
  return async (context) => {
    const latest = await context.latest();
    const news: T[] = [];
    for (let height = Math.max(last, latest - MAX_CATCH_UP) + 1; height <= latest; height++)
      news.push(await read(context, height));
    last = Math.max(last, latest);
    return { news, behind: false };
  };
}

/** From `fromBlock`, or else from the next block, up to `toBlock`, which may be a tag that moves. */
export async function watchLogs(start: RequestContext, parameter: unknown, holes: Holes): Promise<Watcher<Found>> {
  const given = objectParam(parameter ?? {}, 'The filter');
  const filter = parseFilter(given);
  if (!isAbsent(given.blockHash)) throw new InputError('A watcher takes a range. For a blockHash, use eth_getLogs.');
  const { fromBlock, toBlock } = given;
  const fixedEnd = tagOf(toBlock) === 'finalized' || isNewest(toBlock) ? undefined : await start.height(toBlock);
  let next = isNewest(fromBlock) ? (await start.latest()) + 1 : Math.max(await start.height(fromBlock), 1);
  let searched = false;
  return async (context) => {
    const end = Math.min(await context.latest(), fixedEnd ?? (await context.height(toBlock)));
    if (!searched && end - next >= LOG_BLOCKS_A_STEP)
      [next, searched] = [await firstPossible(context.node, filter.addresses, next, end), true];
    let to = Math.min(end, next + LOG_BLOCKS_A_STEP - 1);
    const blocks: Found[] = [];
    let count = 0;
    for await (const block of scanLogs(context, filter, [next, to], holes)) {
      blocks.push(block);
      count += block.logs.length;
      if (count < MAX_LOGS) continue;
      to = block.height;
      break;
    }
    next = Math.max(next, to + 1);
    const news = { logs: blocks.flatMap(({ logs }) => logs), gaps: blocks.flatMap(({ gaps }) => gaps) };
    return { news, behind: to < end };
  };
}

/** For a client that expects plain logs. It hears of the gaps beside the answer. */
export async function watchPlainLogs(start: RequestContext, parameter: unknown): Promise<Watcher<unknown[]>> {
  const step = await watchLogs(start, parameter, 'report');
  return async (context) => {
    const { news, behind } = await step(context);
    for (const gap of news.gaps) context.gaps.push(gap);
    return { news: news.logs, behind };
  };
}
