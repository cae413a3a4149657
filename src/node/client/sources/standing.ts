import type { Failure } from '../../../core/verdict.ts';
import { backOff } from '../../platform/timing.ts';
import type { SourceReport } from '../status.ts';
import type { Source, SourceStatus } from './source.ts';

const REFUTED_REST_MS = 10 * 60_000;

/** What a node has learnt about one source, and so when to turn to it again. */
export class Standing {
  readonly source: Source;
  /** Its last answer about itself. `height` also rises with announced heads. */
  status: SourceStatus | undefined;
  /** When it last answered about itself; undefined while it does not. */
  heardAt: number | undefined;
  latencyMs: number | undefined;
  problem: Failure | undefined;
  #tried = false;
  #failures = 0;
  #restUntil = 0;

  constructor(source: Source) {
    this.source = source;
  }

  get refuted(): boolean {
    return this.problem?.verdict === 'refuted';
  }

  get resting(): boolean {
    return Date.now() < this.#restUntil;
  }

  /** Lower is asked first. */
  get rank(): number {
    return this.refuted ? 2 : this.problem ? 1 : 0;
  }

  heard(status: SourceStatus): void {
    this.status = status;
    this.heardAt = Date.now();
    this.#tried = true;
    // Answering a status query cures being down. It does not cure withholding blocks or lying.
    if (this.problem?.reason === 'source-unreachable') this.#recover();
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
    this.#restUntil = Date.now() + (this.refuted ? REFUTED_REST_MS : backOff(++this.#failures, firstMs, 60_000));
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
