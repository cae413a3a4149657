/** What js-libp2p expects of Node and does not find in Node 20. Import this before libp2p. */
import { WebSocket } from 'ws';

const promises = Promise as { withResolvers?: () => unknown };
promises.withResolvers ??= () => {
  let settlers = {};
  const promise = new Promise((resolve, reject) => {
    settlers = { resolve, reject };
  });
  return { promise, ...settlers };
};

// Unlike a browser's, this socket throws an error that nobody listens for, and libp2p stops listening once it has dialled.
(globalThis as { WebSocket?: unknown }).WebSocket ??= class extends WebSocket {
  constructor(...args: ConstructorParameters<typeof WebSocket>) {
    super(...args);
    this.on('error', () => {});
  }
};

const ABNORMAL_CLOSURE = 1006;

// libp2p resets a connection by closing it with a code that may never be sent. That throws and
// leaves the socket open, so a node would keep one for every peer that it had given up on.
const { close } = WebSocket.prototype;
WebSocket.prototype.close = function closeOrTerminate(code?: number, data?: string | Buffer): void {
  if (code === ABNORMAL_CLOSURE) this.terminate();
  else close.call(this, code, data);
};
