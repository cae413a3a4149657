import type { Connection, Stream } from '@libp2p/interface';
import { messageOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import { Allowance } from '../../platform/allowance.ts';
import { realTimer, wallClock } from '../../platform/clock.ts';
import { Deadline } from '../../platform/deadline.ts';
import { pause } from '../../platform/timing.ts';
import { excuseOf } from '../sources/excuses.ts';
import type { Proofs } from '../sources/source.ts';
import {
  encodeFrame,
  type Frame,
  FrameReader,
  MAX_MESSAGE_LENGTH,
  MAX_REPLY_BYTES,
  MAX_REQUEST_BYTES,
} from './frames.ts';

/** The most requests that a peer may have unanswered. A well-behaved one queues the rest itself. */
export const MAX_OPEN_REQUESTS = 32;
const MAX_QUEUED_REQUESTS = 4096;
/** Requests past this rate are answered late, so it can never fail an honest peer. */
const REQUESTS_PER_SECOND = 500;
const NOTICES_PER_SECOND = 200;
/** A peer that owes an answer and sends nothing for this long is frozen. */
const SILENCE_MS = 30_000;
const EXCUSE_EVERY_MS = 1000;
/** Room for the fields around a request's or reply's bytes. */
const FRAME_OVERHEAD = 256;

export interface LinkHandler {
  /** Gives an encoded reply, or rejects with a verdict. */
  answer(request: Frame<'request'>, link: PeerLink): Promise<Uint8Array>;
  onHello(link: PeerLink): void;
  onHead(link: PeerLink, chain: string, height: number): void;
  /** The peer did what no honest peer does. `cause` continues the words "It". */
  onViolation(link: PeerLink, cause: string): void;
  onClose(link: PeerLink): void;
}

interface Call {
  readonly frame: Frame<'request'>;
  readonly resolve: (body: Uint8Array) => void;
  readonly reject: (error: Error) => void;
  readonly deadline: Deadline | undefined;
  sentAt?: number;
}

export const cancelled = (): VerdictError => unavailable('source-timeout', 'The peer did not answer in time.');

/** A peer's words, fit for a terminal or a log. */
export const printable = (text: string): string => text.replace(/\p{C}/gu, ' ').slice(0, MAX_MESSAGE_LENGTH);

/** One long-lived stream to a peer, on which both sides ask and answer. */
export class PeerLink {
  readonly peer: string;
  readonly connection: Connection;
  readonly outbound: boolean;
  /** The chains that the peer says it serves, once it has said so. */
  chains: readonly string[] | undefined;
  /** The served chains that the peer has asked about, and so wants the heads of. */
  readonly follows = new Set<string>();
  bytesIn = 0;
  bytesOut = 0;
  latencyMs: number | undefined;
  /** When the peer last asked or answered. */
  usedAt = wallClock();
  closedBecause: string | undefined;
  /** Set once the peer has been asked for a proof. */
  proofs: Proofs | undefined;

  readonly #stream: Stream;
  readonly #handler: LinkHandler;
  readonly #reader = new FrameReader();
  readonly #queued = new Set<Call>();
  readonly #sent = new Map<number, Call>();
  readonly #requests = new Allowance(REQUESTS_PER_SECOND, 2 * REQUESTS_PER_SECOND);
  readonly #notices = new Allowance(NOTICES_PER_SECOND, 10 * NOTICES_PER_SECOND);
  readonly #awaitingRoom: (() => void)[] = [];
  #answering = 0;
  #excusedAt = 0;
  #nextId = 0;
  #silence: ReturnType<typeof setTimeout> | undefined;

  constructor(stream: Stream, connection: Connection, handler: LinkHandler) {
    this.peer = connection.remotePeer.toString();
    this.connection = connection;
    this.outbound = stream.direction === 'outbound';
    this.#stream = stream;
    this.#handler = handler;
    stream.maxWriteBufferLength = MAX_REPLY_BYTES + MAX_OPEN_REQUESTS * MAX_REQUEST_BYTES;
    stream.addEventListener('message', ({ data }) => {
      this.bytesIn += data.byteLength;
      this.#reader.push(data);
      this.#readFrames();
    });
    stream.addEventListener('idle', () => this.#wakeWriters());
    stream.addEventListener('remoteCloseWrite', () => this.close('it closed the connection'));
    stream.addEventListener('close', () => this.close('the connection ended'));
  }

  get pending(): number {
    return this.#queued.size + this.#sent.size;
  }

  request(chain: string, kind: string, params: Uint8Array, signal?: AbortSignal): Promise<Uint8Array> {
    if (this.closedBecause) return Promise.reject(this.#gone());
    if (signal?.aborted) return Promise.reject(cancelled());
    if (params.length > MAX_REQUEST_BYTES) {
      return Promise.reject(unavailable('request-too-large', 'The request is above the limit of 2 MiB.'));
    }
    if (this.#queued.size >= MAX_QUEUED_REQUESTS) {
      return Promise.reject(unavailable('peer-busy', 'Too many requests are waiting for this peer.'));
    }
    let abort: () => void;
    return new Promise<Uint8Array>((resolve, reject) => {
      const call: Call = {
        frame: { type: 'request', id: this.#nextId++, chain, kind, params },
        resolve,
        reject,
        deadline: Deadline.of(signal),
      };
      // A request that was sent keeps its place until it is answered, as it does in the peer's count.
      abort = () => {
        this.#queued.delete(call);
        reject(cancelled());
      };
      signal?.addEventListener('abort', abort);
      this.#queued.add(call);
      this.#sendQueued();
    }).finally(() => signal?.removeEventListener('abort', abort));
  }

  notify(frame: Frame<'hello' | 'head'>): void {
    // A peer that is not reading gets the next head instead.
    if (frame.type === 'hello' || !this.#stream.writeBufferLength) this.#send(frame);
  }

  close(cause: string): void {
    if (this.closedBecause) return;
    this.closedBecause = cause;
    clearTimeout(this.#silence);
    for (const call of [...this.#sent.values(), ...this.#queued]) call.reject(this.#gone());
    this.#sent.clear();
    this.#queued.clear();
    this.#wakeWriters();
    this.#stream.abort(new Error(cause));
    this.#handler.onClose(this);
  }

  #gone(): VerdictError {
    return unavailable('source-unreachable', `The peer is no longer connected: ${this.closedBecause}.`);
  }

  #send(frame: Frame): void {
    if (this.closedBecause) return;
    const encoded = encodeFrame(frame);
    this.bytesOut += encoded.length;
    try {
      this.#stream.send(encoded);
    } catch {
      this.close('the connection ended');
    }
  }

  #sendQueued(): void {
    for (const call of this.#queued) {
      if (this.#sent.size >= MAX_OPEN_REQUESTS) break;
      this.#queued.delete(call);
      this.#sent.set(call.frame.id, call);
      if (this.#sent.size === 1) this.#watchSilence();
      call.sentAt = realTimer.elapsed();
      call.deadline?.restart();
      this.#send(call.frame);
    }
  }

  #watchSilence(): void {
    clearTimeout(this.#silence);
    if (!this.#sent.size) return;
    const heard = this.bytesIn;
    this.#silence = setTimeout(() => {
      if (this.bytesIn === heard) this.close('it stopped answering');
      else this.#watchSilence();
    }, SILENCE_MS);
  }

  #readFrames(): void {
    while (!this.closedBecause) {
      let frame: Frame | undefined;
      try {
        frame = this.#reader.next(FRAME_OVERHEAD + (this.#sent.size ? MAX_REPLY_BYTES : MAX_REQUEST_BYTES));
      } catch (error) {
        this.#violated(`sent a bad frame (${messageOf(error).replace(/^[^:]*: |\.$/g, '')})`);
      }
      if (!frame) return;
      this.#receive(frame);
    }
  }

  #violated(cause: string): void {
    this.#handler.onViolation(this, cause);
    this.close(`it ${cause}`);
  }

  #receive(frame: Frame): void {
    if (frame.type === 'request') {
      if (frame.params.length > MAX_REQUEST_BYTES) this.#violated('sent a request above the size limit');
      else if (this.#answering >= MAX_OPEN_REQUESTS) this.#violated('flooded this node with requests');
      else void this.#answer(frame);
    } else if (frame.type === 'reply' || frame.type === 'failure') {
      this.#settle(frame);
    } else if (!this.#notices.take()) {
      this.#violated('flooded this node with announcements');
    } else if (frame.type === 'head') {
      this.#handler.onHead(this, frame.chain, frame.height);
    } else {
      this.chains = frame.chains;
      this.#handler.onHello(this);
    }
  }

  #settle(frame: Frame<'reply' | 'failure'>): void {
    const call = this.#sent.get(frame.id);
    if (!call) {
      this.#violated('answered a request that was never made');
      return;
    }
    this.#sent.delete(frame.id);
    this.usedAt = wallClock();
    const ms = realTimer.elapsed() - (call.sentAt as number);
    this.latencyMs = 0.8 * (this.latencyMs ?? ms) + 0.2 * ms;
    if (frame.type === 'reply') {
      call.resolve(frame.body);
    } else {
      // Whatever a peer says went wrong, all that is known here is that no answer came.
      const reason = excuseOf(frame.reason);
      call.reject(unavailable(reason, `The peer says: ${printable(frame.message)}`));
    }
    this.#watchSilence();
    this.#sendQueued();
    this.#excuseQueued();
  }

  /** While the peer works through what it was sent, the wait of the other requests is not its fault. */
  #excuseQueued(): void {
    if (realTimer.elapsed() - this.#excusedAt < EXCUSE_EVERY_MS) return;
    this.#excusedAt = realTimer.elapsed();
    for (const call of this.#queued) call.deadline?.restart();
  }

  async #answer(request: Frame<'request'>): Promise<void> {
    const { id } = request;
    this.#answering++;
    this.usedAt = wallClock();
    const wait = this.#requests.spend();
    if (wait) await pause(wait);
    let frame: Frame;
    try {
      if (this.closedBecause) return;
      const body = await this.#handler.answer(request, this);
      if (body.length > MAX_REPLY_BYTES) throw unavailable('reply-too-large', 'The reply is above 32 MiB.');
      frame = { type: 'reply', id, body };
    } catch (error) {
      const { reason, message } =
        error instanceof VerdictError ? error.failure : { reason: 'peer-failed', message: 'It could not answer.' };
      frame = { type: 'failure', id, reason: reason.slice(0, 64), message: printable(message) };
    }
    // The request stays open while the peer does not read. The stream's own `onDrain` resolves
    // only once in its life, so it cannot be used for this.
    while (this.#stream.writeBufferLength && !this.closedBecause) {
      await new Promise<void>((resolve) => this.#awaitingRoom.push(resolve));
    }
    this.#answering--;
    this.#send(frame);
  }

  #wakeWriters(): void {
    for (const wake of this.#awaitingRoom.splice(0)) wake();
  }
}
