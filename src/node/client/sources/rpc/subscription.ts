/** Announces heads from CometBFT's WebSocket. Polling covers for it, so its failures need no report. */
import { realTimer } from '../../../platform/clock.ts';
import type { Endpoint } from '../../../platform/http.ts';
import { closeSocket, openSocket } from '../../../platform/socket.ts';
import { backOff, pause, waitAtMost } from '../../../platform/timing.ts';

const SUBSCRIBE = JSON.stringify({
  jsonrpc: '2.0',
  id: 0,
  method: 'subscribe',
  params: { query: "tm.event='NewBlockHeader'" },
});
/** Up to 0.37 the event also holds the block's begin and end events. */
const MAX_EVENT_LENGTH = 4 * 2 ** 20;
const ANSWER_MS = 5000;
/** How often it sees whether the node has a subscription to spare. */
const RECHECK_MS = 5 * 60_000;

interface Subscription {
  /** Aborts when it has ended. */
  readonly ended: AbortSignal;
  /** Resolves at the node's first word, or at the end. */
  readonly answered: Promise<unknown>;
  /** Whether it ended because the node has no room for it. */
  full: boolean;
  end(): void;
}

function socketUrl({ url, socket }: Endpoint): URL {
  if (socket) return socket;
  const own = new URL(url);
  own.protocol = own.protocol.replace('http', 'ws');
  own.pathname = `${own.pathname.replace(/\/$/, '')}/websocket`;
  return own;
}

function subscribe(endpoint: Endpoint, announce: (height: number) => void, signal: AbortSignal): Subscription {
  const socket = signal.aborted ? undefined : openSocket(socketUrl(endpoint), endpoint);
  const ending = new AbortController();
  let answer = (): void => {};
  const answered = new Promise<void>((resolve) => {
    answer = resolve;
  });
  const end = (): void => {
    signal.removeEventListener('abort', end);
    if (socket) closeSocket(socket);
    ending.abort();
    answer();
  };
  const subscription = { ended: ending.signal, answered, full: false, end };
  if (!socket) {
    end();
    return subscription;
  }
  signal.addEventListener('abort', end);
  socket.onerror = socket.onclose = end;
  socket.onopen = () => socket.send(SUBSCRIBE);
  socket.onmessage = ({ data }) => {
    try {
      const { result, error } = data.length <= MAX_EVENT_LENGTH && JSON.parse(data);
      subscription.full = /max_subscription/.test(JSON.stringify(error ?? ''));
      // A node cancels the subscription of a slow reader with an error, and leaves the socket open.
      if (error) return end();
      answer();
      const height = Number(result?.data?.value?.header?.height);
      if (Number.isSafeInteger(height)) announce(height);
    } catch {
      end();
    }
  };
  return subscription;
}

/** A node does not say how many subscriptions are left, and its own Ethereum API needs one. So this tries for one more. */
async function hasNoSpare(endpoint: Endpoint, signal: AbortSignal): Promise<boolean> {
  const spare = subscribe(endpoint, () => {}, signal);
  await waitAtMost(ANSWER_MS, spare.answered);
  spare.end();
  return spare.full;
}

export async function watchRpcHeads(
  endpoint: Endpoint,
  announce: (height: number) => void,
  signal: AbortSignal,
  onListening?: (listening: boolean) => void,
): Promise<void> {
  const { timer = realTimer } = endpoint;
  for (let failures = 0; !signal.aborted; ) {
    const began = timer.elapsed();
    const own = subscribe(endpoint, announce, signal);
    await own.answered;
    let { full } = own;
    let listening = false;
    while (!own.ended.aborted) {
      full = await hasNoSpare(endpoint, own.ended);
      if (full) own.end();
      if (own.ended.aborted) break;
      if (!listening) onListening?.(true);
      listening = true;
      await pause(RECHECK_MS, own.ended);
    }
    if (listening) onListening?.(false);
    failures = listening && timer.elapsed() - began > ANSWER_MS ? 1 : failures + 1;
    await pause(full ? RECHECK_MS : backOff(failures, 1000, RECHECK_MS), signal);
  }
}
