/** The one JSON-RPC client: a queue, batches, a deadline for each call, retries and the request budget. */
import { unavailable, type VerdictError } from '../../core/verdict.ts';
import { Allowance } from './allowance.ts';
import { Carrier } from './carrier.ts';
import { realTimer, type Timer } from './clock.ts';
import { Deadline } from './deadline.ts';
import type { Endpoint } from './http.ts';
import { type Dialect, type Outcome, outcomesOf, type RpcReply } from './json-rpc-reply.ts';
import { MOST_LIMITED_MS, WAITS } from './retry.ts';
import { nextTask } from './timing.ts';

/** As many connections as a browser opens to one host. */
const MAX_IN_FLIGHT = 6;
/** A source runs a batch's calls one after another, so no more than this many ever wait there. */
const MAX_SERIAL_IN_FLIGHT = 2;
/** A batch of such calls holds as many as the source answers in this time. */
const SERIAL_BATCH_MS = 500;
const MAX_WAITING = 20_000;
/** How long a source is held to the batch size that it last took. */
const SMALL_BATCHES_MS = 5 * 60_000;
/** A longer `Retry-After` may be a mistake, which one request will show. */
const MAX_PAUSE_MS = 10 * 60_000;
/** The part of the request budget that may be spent at once. The rest is spread over the minute. */
const BURST = 1 / 3;

/** `resent` tells that an earlier try may have reached the source. */
export type Answered = RpcReply & { readonly resent: boolean };

interface Call {
  readonly method: string;
  readonly params: object;
  readonly deadline: Deadline | undefined;
  /** Aborts when the call has its outcome, or is no longer wanted. */
  readonly over: AbortSignal;
  readonly finish: (outcome: Answered | VerdictError) => void;
  readonly faults: { passing: number; limited: number; late: number };
  /** The largest batch that it may go in. */
  most: number;
  trouble?: VerdictError;
}

export class RpcTransport {
  bytesReceived = 0;
  readonly #endpoint: Endpoint;
  readonly #dialect: Dialect;
  readonly #timer: Timer;
  readonly #budget: Allowance | undefined;
  readonly #burst: number;
  readonly #waiting = new Set<Call>();
  readonly #carrier: Carrier;
  #inFlight = 0;
  #serialInFlight = 0;
  #serialBatch = 2;
  /** The quickest answer to any other request, which is about the time on the way. */
  #quickestMs: number | undefined;
  /** Set while the queue is about to be looked at. Aborting it cuts the wait short. */
  #due: AbortController | undefined;
  #life: 'unknown' | 'up' | 'down' = 'unknown';
  #replies = 0;
  #small: { readonly most: number; readonly until: number } | undefined;
  /** A rate limit holds for every call. `since` is when the source last let one through. */
  #pause: { readonly since: number; readonly until: number; readonly error: VerdictError } | undefined;

  constructor(endpoint: Endpoint, dialect: Dialect) {
    const { timer = realTimer, requestBudget } = endpoint;
    this.#endpoint = endpoint;
    this.#dialect = dialect;
    this.#timer = timer;
    this.#carrier = new Carrier(endpoint, dialect.maxReplyBytes);
    this.#burst = (requestBudget ?? 0) * BURST;
    this.#budget = requestBudget ? new Allowance((requestBudget - this.#burst) / 60, this.#burst, timer) : undefined;
  }

  /** Whether work that can wait had better: the source limits us, or half of the budget's burst is spent. */
  get strained(): boolean {
    return this.#pausedMs() > 0 || !!this.#budget?.debtMs(this.#burst / 2);
  }

  /** The source's result or error. It rejects with an `unavailable` verdict where there is neither. */
  call(method: string, params: object, signal?: AbortSignal): Promise<Answered> {
    return new Promise((resolve, reject) => {
      const over = new AbortController();
      const deadline = Deadline.of(signal);
      const release = deadline?.hold();
      const cancel = (): void => call.finish(this.#abandoned(call, signal));
      const call: Call = {
        method,
        params,
        deadline,
        over: over.signal,
        faults: { passing: 0, limited: 0, late: 0 },
        most: this.#dialect.batches(method) ? this.#dialect.maxBatch : 1,
        finish: (outcome) => {
          if (over.signal.aborted) return;
          over.abort(outcome);
          signal?.removeEventListener('abort', cancel);
          release?.();
          if (this.#waiting.delete(call) && !this.#waiting.size) this.#due?.abort();
          if (outcome instanceof Error) reject(outcome);
          else resolve(outcome);
        },
      };
      signal?.addEventListener('abort', cancel);
      if (signal?.aborted) cancel();
      else if (this.#waiting.size < MAX_WAITING) this.#enqueue(call);
      else call.finish(unavailable('source-rate-limited', `Too many requests are waiting for ${this.#endpoint.name}.`));
    });
  }

  #abandoned({ trouble }: Call, signal: AbortSignal | undefined): VerdictError {
    if (signal?.reason?.name !== 'TimeoutError') return unavailable('cancelled', 'The request was cancelled.');
    return trouble ?? unavailable('source-timeout', `${this.#endpoint.name} did not answer in time.`);
  }

  #enqueue(call: Call): void {
    if (call.over.aborted) return;
    this.#waiting.add(call);
    if (!this.#due) void this.#sendSoon();
  }

  #pausedMs(): number {
    return Math.max(0, (this.#pause?.until ?? Number.NEGATIVE_INFINITY) - this.#timer.elapsed());
  }

  #failWaiting(error: VerdictError): void {
    for (const call of this.#waiting) call.finish(error);
  }

  async #sendSoon(): Promise<void> {
    this.#due = new AbortController();
    // Calls that follow from one answer go together, however many steps lie before each.
    await nextTask();
    while (this.#waiting.size && this.#inFlight < MAX_IN_FLIGHT) {
      const pause = this.#pausedMs() ? this.#pause : undefined;
      const waitMs = Math.max(this.#pausedMs(), this.#budget?.debtMs(1) ?? 0);
      if (pause && pause.until - pause.since > MOST_LIMITED_MS) this.#failWaiting(pause.error);
      else if (waitMs) {
        if (pause) for (const call of this.#waiting) this.#note(call, pause.error);
        this.#due = new AbortController();
        await this.#timer.sleep(Math.ceil(waitMs), this.#due.signal);
      } else {
        const calls = this.#take();
        if (!calls.length) break;
        void this.#send(calls);
      }
    }
    this.#due = undefined;
  }

  #isSerial(call: Call | undefined): boolean {
    return call?.method === this.#dialect.serial;
  }

  /** The longest-waiting call that may go now, and those that may go with it. */
  #take(): Call[] {
    const calls: Call[] = [];
    let most = this.#small && this.#timer.elapsed() < this.#small.until ? this.#small.most : this.#dialect.maxBatch;
    if (!this.#carrier.takesBatches) most = 1;
    for (const call of this.#waiting) {
      if (calls.length >= most) break;
      if (call.most <= calls.length) continue;
      if (this.#isSerial(call) && this.#serialInFlight >= MAX_SERIAL_IN_FLIGHT) continue;
      if (calls[0] && this.#dialect.batches(call.method) !== this.#dialect.batches(calls[0].method)) continue;
      most = Math.min(most, call.most, this.#isSerial(call) ? this.#serialBatch : most);
      calls.push(call);
      this.#waiting.delete(call);
    }
    return calls;
  }

  async #send(calls: readonly Call[]): Promise<void> {
    const serial = Number(this.#isSerial(calls[0]));
    const limitMs = Math.max(...calls.map(({ deadline }) => deadline?.ms ?? this.#dialect.deadlineMs));
    const requests = calls.map(({ method, params }, id) => ({ jsonrpc: '2.0', id, method, params }));
    const [life, replies] = [this.#life, this.#replies];
    const flight = new Deadline(limitMs, this.#timer);
    const dropIfUnwanted = (): void => void (calls.every(({ over }) => over.aborted) && flight.cancel());
    for (const { over, deadline } of calls) {
      over.addEventListener('abort', dropIfUnwanted);
      deadline?.sent();
    }
    this.#budget?.spend();
    this.#inFlight++;
    this.#serialInFlight += serial;
    const answer = await this.#carrier.send(requests.length > 1 ? requests : (requests[0] as object), flight.signal);
    flight.end();
    const ms = flight.sourceMs;
    if (serial) {
      const eachMs = Math.max(1, ms - (this.#quickestMs ?? 0)) / calls.length;
      this.#serialBatch = Math.max(1, Math.floor(SERIAL_BATCH_MS / eachMs));
    } else if ('bytes' in answer) this.#quickestMs = Math.min(ms, this.#quickestMs ?? ms);
    this.#inFlight--;
    this.#serialInFlight -= serial;

    if (flight.late) this.#timedOut(calls, limitMs, life === 'up', replies === this.#replies);
    else if (!flight.signal.aborted) {
      if ('bytes' in answer) this.bytesReceived += answer.bytes?.length ?? 0;
      const outcomes = outcomesOf(this.#endpoint, this.#dialect, answer, calls.length, this.#life === 'up');
      const waits = calls.map((call, id) => this.#settle(call, outcomes[id] as Outcome, calls.length) ?? 0);
      const again = calls.filter((_, id) => waits[id]);
      // They wait together, so that they go as one batch again.
      const requeue = (): void => again.forEach((call) => void this.#enqueue(call));
      if (again.length) void this.#timer.sleep(Math.max(...waits), flight.signal).then(requeue);
    }
    if (!this.#due) void this.#sendSoon();
  }

  /** One request may be lost on a connection that has died. A source that answers nothing fails its whole queue. */
  #timedOut(calls: readonly Call[], limitMs: number, wasUp: boolean, silent: boolean): void {
    const error = unavailable('source-timeout', `${this.#endpoint.name} did not answer within ${limitMs / 1000} s.`);
    if (silent) this.#life = 'down';
    if (silent && !wasUp) this.#failWaiting(error);
    for (const call of calls) {
      // The batch may have been too much for the link.
      call.most = 1;
      if (!wasUp || call.faults.late++) call.finish(error);
      else this.#enqueue(call);
    }
  }

  #note(call: Call, error: VerdictError): void {
    call.trouble = error;
    if (call.deadline) call.deadline.trouble = error.failure;
  }

  /** Gives the wait before the next try, where the call has met a passing fault. */
  #settle(call: Call, outcome: Outcome, batch: number): number | undefined {
    const { faults } = call;
    if (outcome.kind === 'failed') call.finish(outcome.error);
    else if (outcome.kind === 'reply') {
      this.#life = 'up';
      this.#replies++;
      if (!this.#pausedMs()) this.#pause = undefined;
      call.finish({ ...outcome.reply, resent: faults.passing + faults.late > 0 });
    } else if (outcome.kind === 'unbatched') {
      if (outcome.most) this.#small = { most: outcome.most, until: this.#timer.elapsed() + SMALL_BATCHES_MS };
      call.most = outcome.most ?? batch >> 1;
      this.#enqueue(call);
    } else {
      const retry = faults[outcome.kind]++;
      // Some refuse a batch by cutting the connection, and some count its calls against a limit for one second.
      if (retry) call.most = Math.max(1, batch >> 1);
      this.#note(call, outcome.error);
      if (outcome.kind === 'limited') this.#waitOut(call, retry, outcome.error, outcome.waitMs);
      else return this.#waitAfter(call, retry, outcome.error, outcome.present);
    }
    return undefined;
  }

  #waitOut(call: Call, retry: number, error: VerdictError, askedMs = 0): void {
    const ownMs = WAITS.limited[retry];
    if (ownMs === undefined) return void call.finish(error);
    const now = this.#timer.elapsed();
    const waitMs = Math.max(this.#pausedMs(), askedMs ? Math.min(askedMs, MAX_PAUSE_MS) : ownMs);
    // A limit that was last met long ago is a new one.
    const since = this.#pause && now - this.#pause.until < MOST_LIMITED_MS ? this.#pause.since : now;
    this.#pause = { since, until: now + waitMs, error };
    this.#enqueue(call);
  }

  #waitAfter(call: Call, retry: number, error: VerdictError, present: boolean): number | undefined {
    const hopeful = this.#life === 'up' || (this.#life === 'unknown' && present);
    const waitMs = (hopeful ? WAITS.passing : WAITS.brief)[retry];
    if (waitMs === undefined) {
      this.#life = 'down';
      call.finish(error);
    }
    return waitMs;
  }
}
