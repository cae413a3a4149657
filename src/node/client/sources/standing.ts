import type { Failure } from '../../../core/verdict.ts';
import type { Timer } from '../../platform/clock.ts';
import { backOff } from '../../platform/timing.ts';
import type { SourceReport } from '../status.ts';
import type { Params, Reply, RequestKind, Source, SourceStatus } from './source.ts';

const REFUTED_REST_MS = 10 * 60_000;
const CURED_BY_STATUS: ReadonlySet<string> = new Set(['source-unreachable', 'source-rate-limited']);

export type Named = Pick<Source, 'name' | 'onRefuted' | 'bytesReceived'>;

/** What a node has learnt about one source, and so when to turn to it again. */
export class Standing<S extends Named = Source> {
  readonly source: S;
  /** Its last answer about itself. `height` also rises with announced heads. */
  status: SourceStatus | undefined;
  latencyMs: number | undefined;
  problem: Failure | undefined;
  /** What it has already told a scout. */
  early: (<K extends RequestKind>(kind: K, params: Params<K>) => Reply<K> | undefined) | undefined;
  readonly #timer: Timer;
  #heardAt: number | undefined;
  #tried = false;
  #failures = 0;
  #restUntil = 0;

  constructor(source: S, timer: Timer) {
    this.#timer = timer;
    this.source = source;
  }

  get refuted(): boolean {
    return this.problem?.verdict === 'refuted';
  }

  /** Its one fault is that another source was faster. */
  get onlySlow(): boolean {
    return this.problem?.reason === 'source-slow';
  }

  get resting(): boolean {
    return this.#timer.elapsed() < this.#restUntil;
  }

  /** How long ago it last answered about itself; undefined while it does not. */
  get quietMs(): number | undefined {
    return this.#heardAt === undefined ? undefined : this.#timer.elapsed() - this.#heardAt;
  }

  /** Lower is asked first. */
  get rank(): number {
    return this.refuted ? 2 : this.problem ? 1 : 0;
  }

  heard(status: SourceStatus): void {
    this.status = status;
    this.#heardAt = this.#timer.elapsed();
    this.#tried = true;
    // Answering a status query cures being down. It does not cure withholding blocks or lying.
    if (this.problem && CURED_BY_STATUS.has(this.problem.reason)) this.#recover();
  }

  unheard(): void {
    this.status = undefined;
    this.#heardAt = undefined;
  }

  succeeded(): void {
    this.#tried = true;
    this.#failures = 0;
    if (!this.refuted) this.#recover();
  }

  failed(failure: Failure): void {
    this.#tried = true;
    if (this.refuted && failure.verdict !== 'refuted') return;
    this.problem = failure;
    // Each try of a source that hangs costs a whole deadline, so it rests longer.
    const firstMs = failure.reason === 'source-timeout' ? 15_000 : 1000;
    this.#restUntil =
      this.#timer.elapsed() + (this.refuted ? REFUTED_REST_MS : backOff(++this.#failures, firstMs, 60_000));
  }

  /** Ends the rest of a source that was only failing, because the network has come back. */
  forgive(): void {
    if (!this.refuted) this.#restUntil = 0;
  }

  #recover(): void {
    this.problem = undefined;
    this.#restUntil = 0;
  }

  report(): SourceReport {
    return {
      name: this.source.name,
      state: this.refuted ? 'refuted' : this.problem ? 'failing' : this.#tried ? 'ok' : 'untried',
      height: this.status?.height,
      latencyMs: this.latencyMs,
      bytes: this.source.bytesReceived?.() ?? 0,
      problem: this.problem,
    };
  }
}
