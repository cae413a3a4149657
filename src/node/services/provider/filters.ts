/** Filters, which clients poll. */
import { ethHex } from '../../../core/bytes.ts';
import { InputError } from '../../../core/verdict.ts';
import { realTimer } from '../../platform/clock.ts';
import { objectParam } from '../../platform/params.ts';
import { limiter } from '../../platform/timing.ts';
import type { Method, RequestContext } from './context.ts';
import { LIMIT_EXCEEDED, ProviderRpcError, SERVER_ERROR } from './errors.ts';
import { getLogs } from './logs.ts';
import { newId, type Watcher, watchBlocks, watchPlainLogs } from './watchers.ts';

export const MAX_FILTERS = 256;
/** As in go-ethereum. Only a filter that is idle this long gives way to a new one. */
const IDLE_MS = 300_000;

interface Installed {
  readonly step: Watcher<unknown[]>;
  readonly inTurn: ReturnType<typeof limiter>;
  /** What a filter of logs asks for. */
  readonly query: unknown;
  /** The answer to a poll whose client had given up waiting. The next poll gets it. */
  unheard?: { readonly news: unknown[] } & Pick<RequestContext, 'gaps' | 'unproven'>;
  polledAt: number;
}

export function filterMethods(): Record<string, Method> {
  const filters = new Map<unknown, Installed>();

  function install(step: Watcher<unknown[]>, query?: unknown): string {
    const polledAt = realTimer.elapsed();
    for (const [id, other] of filters)
      if (filters.size >= MAX_FILTERS && polledAt - other.polledAt > IDLE_MS) filters.delete(id);
    if (filters.size >= MAX_FILTERS)
      throw new ProviderRpcError(LIMIT_EXCEEDED, `There may be at most ${MAX_FILTERS} filters.`);
    const id = newId();
    filters.set(id, { step, query, polledAt, inTurn: limiter(1) });
    return id;
  }

  function find(id: unknown): Installed {
    const filter = filters.get(id);
    // Clients recognise go-ethereum's wording, and make the filter again.
    if (!filter) throw new ProviderRpcError(SERVER_ERROR, 'filter not found');
    filter.polledAt = realTimer.elapsed();
    return filter;
  }

  return {
    async eth_newFilter(context, [parameter]) {
      const { address, topics, fromBlock, toBlock } = objectParam(parameter, 'The filter');
      return install(await watchPlainLogs(context, parameter), { address, topics, fromBlock, toBlock });
    },
    eth_newBlockFilter: async (context) =>
      install(await watchBlocks(context, async ({ node }, height) => ethHex((await node.header(height)).value.hash))),
    async eth_getFilterChanges(context, [id]) {
      const filter = find(id);
      return filter.inTurn(async () => {
        context.signal.throwIfAborted();
        const { unheard } = filter;
        const { news } = unheard ?? (await filter.step(context));
        for (const gap of unheard?.gaps ?? []) context.gaps.push(gap);
        context.unproven ??= unheard?.unproven;
        const { gaps, unproven, signal } = context;
        filter.unheard = signal.aborted ? { news, gaps, unproven } : undefined;
        return news;
      });
    },
    async eth_getFilterLogs(context, [id]) {
      const { query } = find(id);
      if (!query) throw new InputError('That is a filter of blocks, not of logs.');
      return (await getLogs(context, query, 'fail')).logs;
    },
    eth_uninstallFilter: async (_context, [id]) => filters.delete(id),
  };
}
