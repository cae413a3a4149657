/** WebSockets to an RPC, and calls over one, for an address that takes no HTTP. */
import { utf8ToBytes } from '../../core/bytes.ts';
import { realTimer } from './clock.ts';
import { type Answer, CUT_OFF, type Endpoint, isTooDense, type NoAnswer, parseJson } from './http.ts';

/** An open socket would keep a command from ending. */
const IDLE_MS = 1500;
const NOT_OPENED: NoAnswer = { cause: 'no WebSocket opened there', cut: false };

/** Undefined where none can be made: Node 20 has no WebSocket, and a browser's cannot send headers. */
export function openSocket(url: URL, { headers }: Endpoint): WebSocket | undefined {
  const plain = !Object.keys(headers).length;
  if (typeof WebSocket === 'undefined' || !(plain || 'process' in globalThis)) return undefined;
  try {
    return plain ? new WebSocket(url) : new WebSocket(url, { headers } as never);
  } catch {
    // A page on https may not open a plain socket.
    return undefined;
  }
}

export function closeSocket(socket: WebSocket): void {
  socket.onopen = socket.onmessage = socket.onerror = socket.onclose = null;
  socket.close();
}

interface Pending {
  readonly text: string;
  readonly resolve: (answer: Answer | NoAnswer) => void;
}

/** Sends single calls over one socket, which it opens when needed. */
export class SocketCarrier {
  readonly #url: URL;
  readonly #endpoint: Endpoint;
  readonly #maxBytes: number;
  readonly #pending = new Map<unknown, Pending>();
  #socket: WebSocket | undefined;
  #keepOpen: (() => void) | undefined;
  #nextId = 0;

  constructor(url: URL, endpoint: Endpoint, maxBytes: number) {
    this.#url = url;
    this.#endpoint = endpoint;
    this.#maxBytes = maxBytes;
  }

  async send(request: object, signal: AbortSignal): Promise<Answer | NoAnswer> {
    if (signal.aborted) return CUT_OFF;
    this.#socket ??= this.#open();
    const socket = this.#socket;
    if (!socket) return NOT_OPENED;
    this.#keepOpen?.();
    const id = this.#nextId++;
    const text = JSON.stringify({ ...request, id });
    const answer = await new Promise<Answer | NoAnswer>((resolve) => {
      this.#pending.set(id, { text, resolve });
      signal.addEventListener('abort', () => resolve(CUT_OFF));
      if (socket.readyState === socket.OPEN) socket.send(text);
    });
    this.#pending.delete(id);
    this.#keepOpen?.();
    if (!this.#pending.size && this.#socket)
      this.#keepOpen = (this.#endpoint.timer ?? realTimer).after(IDLE_MS, () => this.#close(CUT_OFF));
    return answer;
  }

  #open(): WebSocket | undefined {
    const socket = openSocket(this.#url, this.#endpoint);
    if (!socket) return undefined;
    let loss = NOT_OPENED;
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => {
      loss = CUT_OFF;
      for (const { text } of this.#pending.values()) socket.send(text);
    };
    socket.onerror = socket.onclose = () => this.#close(loss);
    socket.onmessage = ({ data }) => this.#receive(typeof data === 'string' ? utf8ToBytes(data) : new Uint8Array(data));
    return socket;
  }

  #receive(bytes: Uint8Array): void {
    if (bytes.length > this.#maxBytes || isTooDense(bytes)) return void this.#close({ status: 200, bytes: undefined });
    const { id } = (parseJson(bytes) ?? {}) as { id?: unknown };
    this.#pending.get(id)?.resolve({ status: 200, bytes });
  }

  #close(answer: Answer | NoAnswer): void {
    if (this.#socket) closeSocket(this.#socket);
    this.#socket = undefined;
    for (const { resolve } of this.#pending.values()) resolve(answer);
  }
}
