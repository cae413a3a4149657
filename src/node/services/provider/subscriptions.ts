/** One client's subscriptions. */
import { InputError, messageOf } from '../../../core/verdict.ts';
import type { LightNode } from '../../client/light-node.ts';
import { realTimer } from '../../platform/clock.ts';
import { formatBlock } from './blocks.ts';
import { type Method, type RequestContext, staleness } from './context.ts';
import { LIMIT_EXCEEDED, ProviderRpcError } from './errors.ts';
import { newId, type Watcher, watchBlocks, watchLogs, watchPlainLogs } from './watchers.ts';

const MAX_SUBSCRIPTIONS = 64;
/** A step that failed is tried again this soon, though no block comes. */
const RETRY_MS = 2000;

/** Runs work as a request of the client's, which so hears of its gaps and warnings. */
type Within = <T>(work: (context: RequestContext) => Promise<T>) => Promise<T>;

async function headOf(context: RequestContext, height: number): Promise<unknown> {
  const { transactions: _, uncles: __, ...head } = await formatBlock(context, height, false);
  return head;
}

async function watcherOf(context: RequestContext, kind: unknown, filter: unknown): Promise<Watcher<unknown[]>> {
  if (kind === 'newHeads') return watchBlocks(context, headOf);
  if (kind === 'logs') return watchPlainLogs(context, filter);
  if (kind !== 'sextant_logs') throw new InputError('The subscriptions are newHeads, logs and sextant_logs.');
  const step = await watchLogs(context, filter, 'always report');
  return async (later) => {
    const { news, behind } = await step(later);
    return { news: news.logs.length || news.gaps.length ? [news] : [], behind };
  };
}

/**
 * Takes a step for each new tip, until `signal` aborts. `step` gives whether another is due at once.
 * Silence would pass for "nothing new", so `onStall` hears once of each hold-up.
 */
function follow(
  node: LightNode,
  signal: AbortSignal,
  step: () => Promise<boolean>,
  onStall: (cause: string) => void,
): void {
  let stalled = false;
  const stall = (cause: string): void => {
    if (!stalled && !signal.aborted) onStall(cause);
    stalled = true;
  };
  let done = 0;
  let running = false;
  const tip = (): number => node.status().tip?.height ?? 0;
  async function catchUp(): Promise<void> {
    if (running) return;
    running = true;
    // The client must have the subscription's id before its first news.
    await realTimer.sleep(0, signal);
    for (let height = tip(); !signal.aborted && height > done; height = tip()) {
      try {
        if (!(await step())) done = height;
        stalled = false;
      } catch (error) {
        stall(messageOf(error));
        await realTimer.sleep(RETRY_MS, signal);
      }
    }
    running = false;
  }
  const wake = (): void => {
    const problem = staleness(node);
    if (problem) stall(problem.message);
    void catchUp();
  };
  signal.addEventListener('abort', node.watchStatus(wake));
  wake();
}

export function subscriptionMethods(
  notify: (notification: { subscription: string; result: unknown }) => void,
  signal: AbortSignal,
  within: Within,
): Record<string, Method> {
  const subscriptions = new Map<unknown, AbortController>();
  signal.addEventListener('abort', () => {
    for (const ending of subscriptions.values()) ending.abort();
  });
  return {
    async eth_subscribe(context, [kind, filter]) {
      const watcher = await watcherOf(context, kind, filter);
      signal.throwIfAborted();
      if (subscriptions.size >= MAX_SUBSCRIPTIONS) {
        throw new ProviderRpcError(LIMIT_EXCEEDED, `A client may have at most ${MAX_SUBSCRIPTIONS} subscriptions.`);
      }
      const [subscription, ending] = [newId(), new AbortController()];
      subscriptions.set(subscription, ending);
      context.node.follow({ history: false });
      const step = async (): Promise<boolean> => {
        const { news, behind } = await within(watcher);
        for (const result of news) if (!ending.signal.aborted) notify({ subscription, result });
        return behind;
      };
      follow(context.node, ending.signal, step, (cause) => {
        const message = `The subscription ${subscription} is held up, and will go on where it stopped. ${cause}`;
        void within(async ({ warnings }) => warnings.push({ reason: 'subscription-stalled', message }));
      });
      return subscription;
    },
    async eth_unsubscribe(_context, [id]) {
      subscriptions.get(id)?.abort();
      return subscriptions.delete(id);
    },
  };
}
