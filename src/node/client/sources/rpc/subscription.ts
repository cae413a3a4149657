import { backOff, pause } from '../../../platform/timing.ts';
import type { Endpoint } from './endpoint.ts';

const SUBSCRIBE = JSON.stringify({
  jsonrpc: '2.0',
  id: 0,
  method: 'subscribe',
  params: { query: "tm.event='NewBlockHeader'" },
});
/** Up to 0.37 the event also holds the block's begin and end events. */
const MAX_EVENT_LENGTH = 4 * 2 ** 20;

/** Listens until the socket closes. Returns whether it announced anything. */
function listen(url: URL, announce: (height: number) => void, signal: AbortSignal): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = new WebSocket(url);
    let announced = false;
    const finish = (): void => {
      signal.removeEventListener('abort', finish);
      socket.onmessage = socket.onerror = socket.onclose = null;
      socket.close();
      resolve(announced);
    };
    signal.addEventListener('abort', finish);
    socket.onerror = socket.onclose = finish;
    socket.onopen = () => socket.send(SUBSCRIBE);
    socket.onmessage = ({ data }) => {
      try {
        const { result, error } = data.length <= MAX_EVENT_LENGTH && JSON.parse(data);
        // A node cancels the subscription of a slow reader with an error, and leaves the socket open.
        if (error) return finish();
        const height = Number(result?.data?.value?.header?.height);
        if (!Number.isSafeInteger(height)) return;
        announced = true;
        announce(height);
      } catch {
        finish();
      }
    };
  });
}

/** Announces heads from CometBFT's WebSocket. Polling covers for it, so its failures need no report. */
export async function watchRpcHeads(
  endpoint: Endpoint,
  announce: (height: number) => void,
  signal: AbortSignal,
): Promise<void> {
  // Node 20 has no WebSocket, and a browser's cannot send credentials.
  if (typeof WebSocket === 'undefined' || endpoint.headers.authorization) return;
  const url = new URL(endpoint.url);
  url.protocol = url.protocol.replace('http', 'ws');
  url.pathname = `${url.pathname.replace(/\/$/, '')}/websocket`;
  for (let failures = 0; !signal.aborted; ) {
    failures = (await listen(url, announce, signal).catch(() => false)) ? 1 : failures + 1;
    await pause(backOff(failures, 1000, 300_000), signal);
  }
}
