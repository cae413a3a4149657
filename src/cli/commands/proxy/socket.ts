/** One client's WebSocket, whose messages take their shares of the proxy's budget. */
import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';
import { sharedAborter } from '../../../node/facade/basics.ts';
import type { Client, Requester } from '../../../node/facade/provider.ts';
import { type JsonRpc, MAX_BODY_BYTES, SMALL_BYTES, STALL_MS, TINY_BYTES } from './json-rpc.ts';

/** A client is dropped that leaves this much unread, apart from large replies. */
const MAX_UNREAD_BYTES = 4 * 2 ** 20;
/** The header and mask of a client's ping. */
const CONTROL_FRAME_BYTES = 6;

export function serveSocket(
  socket: WebSocket,
  wire: Socket,
  rpc: JsonRpc,
  connect: (client: Client) => Requester,
): void {
  const gone = sharedAborter();
  socket.on('close', () => gone.abort()).on('error', () => socket.terminate());
  wire.on('timeout', () => socket.terminate());

  let unread = 0;
  /** `share` ends once the text is sent. Unless it is `paid` for, what has to queue takes from the budget. */
  function send(text: string, share = new AbortController(), paid = false): void {
    const queued = !paid && socket.bufferedAmount > SMALL_BYTES ? text.length : 0;
    unread += queued;
    if (queued && (unread > MAX_UNREAD_BYTES || !rpc.take(queued, share.signal))) socket.terminate();
    socket.send(text, () => {
      unread -= queued;
      share.abort();
      if (!socket.bufferedAmount) wire.setTimeout(0);
    });
    if (socket.bufferedAmount && !wire.timeout) wire.setTimeout(STALL_MS);
  }
  const requester = connect({
    signal: gone.signal,
    notify: (params) => send(JSON.stringify({ jsonrpc: '2.0', method: 'eth_subscription', params })),
  });

  let waiting = 0;
  /** Nothing more is read meanwhile. */
  async function admit(bytes: number, until: AbortSignal): Promise<void> {
    if (!waiting++) socket.pause();
    await rpc.admit(bytes, until);
    if (!--waiting) socket.resume();
  }

  let message = sharedAborter();
  let heard = 0;
  let late: NodeJS.Timeout | undefined;
  let admitted: Promise<void> | undefined;
  gone.signal.addEventListener('abort', () => {
    clearTimeout(late);
    message.abort();
  });
  // A message's size is known only at its end, so one that grows large waits for the largest share.
  wire.prependListener('data', async ({ length }: Buffer) => {
    heard += length;
    if (heard <= SMALL_BYTES || admitted) return;
    const growing = message;
    admitted = admit(MAX_BODY_BYTES, growing.signal);
    await admitted;
    if (message === growing && !gone.signal.aborted) late = setTimeout(() => socket.terminate(), STALL_MS);
  });
  const discount = (data: Buffer): void => {
    if (heard <= SMALL_BYTES) heard = Math.max(0, heard - data.length - CONTROL_FRAME_BYTES);
  };
  socket.on('ping', discount).on('pong', discount);
  socket.on('message', async (data: Buffer) => {
    const share = message;
    const turn = admitted ?? (data.length > TINY_BYTES && admit(data.length, share.signal));
    [message, heard, admitted] = [sharedAborter(), 0, undefined];
    clearTimeout(late);
    await turn;
    const reply = await rpc.answer(data.toString(), requester, share.signal);
    if (reply) send(reply, share, reply.length > SMALL_BYTES);
    else share.abort();
  });
}
