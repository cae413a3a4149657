import { transfer } from 'comlink';
import { equalBytes } from '../core/bytes.ts';
import type { Checker } from '../core/checker.ts';
import { encode } from '../core/codec.ts';
import type { SignedHeader, Validator } from '../core/cometbft/types.ts';
import type { Answer, CheckerService } from './checker-service.ts';
import { headersCodec } from './job-codec.ts';
import type { VerifierStats } from './load-verifier.ts';
import { MAX_QUEUED_JOBS, type Member, Scheduler, type Thread } from './scheduler.ts';

export interface WorkerStats extends VerifierStats {
  /** From 1. A replacement keeps the number, and the counts go on. */
  readonly worker: number;
  readonly jobs: number;
  readonly busyMs: number;
  readonly restarts: number;
}

export interface PoolStats {
  /** The workers that have answered so far. More start, up to `size`, while all are busy. */
  readonly workers: readonly WorkerStats[];
  readonly size: number;
  readonly queued: number;
  readonly queueLimit: number;
  readonly tableBudget: number;
}

export interface CheckerPool extends Checker {
  /** The figures as of each worker's latest answer. */
  stats(): PoolStats;
  /** The bytes that the signature tables of all workers may take together. Lowering it frees memory at once. */
  setTableBudget(bytes: number): void;
  close(): void;
}

export interface PoolOptions {
  readonly size?: number;
  readonly spawn?: () => Thread;
  readonly silenceMs?: number;
}

const MAX_DEFAULT_SIZE = 4;
const DEFAULT_TABLE_BUDGET = 64 * 2 ** 20;
/** Enough for a message to cost little beside its work, and few enough to share a request among workers. */
const VOTES_PER_JOB = 1024;

const spawnWorker = (): Thread =>
  new Worker(new URL('./checker.worker.ts', import.meta.url), { type: 'module', name: 'checker' });

function splitEvenly(headers: readonly SignedHeader[], validators: number): (readonly SignedHeader[])[] {
  const jobs = Math.min(headers.length, Math.ceil((headers.length * Math.max(1, validators)) / VOTES_PER_JOB));
  const boundary = (job: number): number => Math.floor((job * headers.length) / jobs);
  return Array.from({ length: jobs }, (_, job) => headers.slice(boundary(job), boundary(job + 1)));
}

function isSameSet(sent: readonly Validator[] | undefined, validators: readonly Validator[]): boolean {
  if (sent === validators) return true;
  return (
    sent?.length === validators.length &&
    sent.every(({ address, key, power }, position) => {
      const other = validators[position] as Validator;
      return (
        power === other.power &&
        key.type === other.key.type &&
        equalBytes(key.bytes, other.key.bytes) &&
        equalBytes(address, other.address)
      );
    })
  );
}

/** What a worker has been told, and the counts that it last reported. */
interface Knowledge {
  validators?: readonly Validator[];
  reported?: VerifierStats;
}

export function createCheckerPool(options: PoolOptions = {}): CheckerPool {
  const size = Math.max(1, options.size ?? Math.min(MAX_DEFAULT_SIZE, globalThis.navigator?.hardwareConcurrency ?? 1));
  const workers = new Map<number, Omit<WorkerStats, 'restarts'>>();
  const restarts = new Map<number, number>();
  const known = new WeakMap<Member<CheckerService>, Knowledge>();
  let tableBudget = DEFAULT_TABLE_BUDGET;

  const scheduler = new Scheduler<CheckerService>({
    size,
    spawn: options.spawn ?? spawnWorker,
    silenceMs: options.silenceMs ?? 60_000,
    onFailure({ place }) {
      restarts.set(place, (restarts.get(place) ?? 0) + 1);
      const last = workers.get(place);
      if (last) workers.set(place, { ...last, wasmBytes: 0, tableBytes: 0, tableCount: 0 });
    },
  });

  function record<T>(member: Member<CheckerService>, { value, busyMs, verifier }: Answer<T>, jobs: number): T {
    const knowledge = known.get(member) as Knowledge;
    const last = workers.get(member.place);
    const total = (count: 'wasmSignatures' | 'tableHits' | 'tableMisses'): number =>
      (last?.[count] ?? 0) + verifier[count] - (knowledge.reported?.[count] ?? 0);
    workers.set(member.place, {
      ...verifier,
      worker: member.place + 1,
      jobs: (last?.jobs ?? 0) + jobs,
      busyMs: (last?.busyMs ?? 0) + busyMs,
      wasmSignatures: total('wasmSignatures'),
      tableHits: total('tableHits'),
      tableMisses: total('tableMisses'),
    });
    knowledge.reported = verifier;
    return value;
  }

  async function sendBudget(member: Member<CheckerService>): Promise<void> {
    record(member, await member.service.setTableBudget(Math.floor(tableBudget / size)), 0);
  }

  function run<T>(ask: (member: Member<CheckerService>, knowledge: Knowledge) => Promise<Answer<T>>): Promise<T> {
    return scheduler.run(async (member) => {
      const isNew = !known.has(member);
      if (isNew) known.set(member, {});
      const [, value] = await Promise.all([
        isNew && sendBudget(member),
        ask(member, known.get(member) as Knowledge).then((answer) => record(member, answer, 1)),
      ]);
      return value;
    });
  }

  scheduler.warmUp();
  return {
    name: 'wasm in workers',
    async commits(validators, headers) {
      const jobs = splitEvenly(headers, validators.length).map(async (part) => {
        const reports = await run(({ service }, knowledge) => {
          // Encoded only when its turn comes, which keeps each task on the page short.
          const bytes = encode(headersCodec, part);
          const changed = isSameSet(knowledge.validators, validators) ? undefined : validators;
          knowledge.validators = validators;
          return service.commits(changed, transfer(bytes, [bytes.buffer]));
        });
        return Array.isArray(reports) ? reports : part.map(() => reports);
      });
      return (await Promise.all(jobs)).flat();
    },
    appState: (input) => run(({ service }) => service.appState(input)),
    checkpoint: (input) => run(({ service }) => service.checkpoint(input)),
    stats: () => ({
      workers: [...workers]
        .map(([place, stats]) => ({ ...stats, restarts: restarts.get(place) ?? 0 }))
        .sort((a, b) => a.worker - b.worker),
      size,
      queued: scheduler.queued,
      queueLimit: MAX_QUEUED_JOBS,
      tableBudget,
    }),
    setTableBudget(bytes) {
      tableBudget = bytes;
      // A worker that has had no job yet is told with its first.
      scheduler.broadcast(async (member) => known.has(member) && sendBudget(member));
    },
    close: () => scheduler.close(),
  };
}
