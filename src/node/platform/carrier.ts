import { type Answer, type Endpoint, type NoAnswer, post } from './http.ts';
import { SocketCarrier } from './socket.ts';

/** Takes requests to an RPC by HTTP. An address that was given as a WebSocket's goes by that, if HTTP leads to no RPC. */
export class Carrier {
  readonly #endpoint: Endpoint;
  readonly #maxBytes: number;
  /** Dropped once HTTP has worked. */
  #socket: SocketCarrier | undefined;
  #socketWorks = false;

  constructor(endpoint: Endpoint, maxBytes: number) {
    this.#endpoint = endpoint;
    this.#maxBytes = maxBytes;
    this.#socket = endpoint.socket && new SocketCarrier(endpoint.socket, endpoint, maxBytes);
  }

  /** CometBFT's socket takes no batches. */
  get takesBatches(): boolean {
    return !this.#socket;
  }

  async send(request: object, signal: AbortSignal): Promise<Answer | NoAnswer> {
    const socket = this.#socket;
    if (socket && this.#socketWorks) return socket.send(request, signal);
    const answer = await post(this.#endpoint, JSON.stringify(request), this.#maxBytes, signal);
    const status = 'status' in answer ? answer.status : 0;
    if (status === 200) this.#socket = undefined;
    if (!socket || status === 200 || status === 429 || status > 500) return answer;
    const other = await socket.send(request, signal);
    if ('cause' in other) return answer;
    this.#socketWorks = true;
    return other;
  }
}
