import { expose } from 'comlink';
import { afterEach, expect, it, vi } from 'vitest';
import { localChecker } from '../../src/core/checker.ts';
import type { SignedHeader } from '../../src/core/cometbft/types.ts';
import { nobleVerifier } from '../../src/core/noble-verifier.ts';
import { type CheckerService, createCheckerService } from '../../src/workers/checker-service.ts';
import { loadVerifier } from '../../src/workers/load-verifier.ts';
import { type CheckerPool, createCheckerPool, type PoolOptions } from '../../src/workers/pool.ts';
import { MAX_QUEUED_JOBS } from '../../src/workers/scheduler.ts';
import { demoSource } from '../support/demo.ts';
import { generateChain } from '../support/generator.ts';
import { flipped } from '../support/sources.ts';
import { failureFrom } from '../support/verdicts.ts';

const MIB = 2 ** 20;
const never = () => new Promise<never>(() => {});
const chain = generateChain({ height: 60, validators: 40, commitHashes: false });
const validators = chain.validators(1);
const headers = Array.from({ length: 60 }, (_, i) => chain.signedHeader(i + 1));
const expected = await localChecker(await loadVerifier()).commits(validators, headers);

const pools: CheckerPool[] = [];
afterEach(() => {
  for (const pool of pools.splice(0)) pool.close();
});

/** Message ports stand in for workers. `change` may replace parts of the nth worker that starts. */
function poolOf(options: PoolOptions, change?: (nth: number, port: MessagePort) => Partial<CheckerService> | false) {
  const commits: unknown[][] = [];
  const threads: { terminate: ReturnType<typeof vi.fn> }[] = [];
  const spawn = () => {
    const { port1, port2 } = new MessageChannel();
    const service = createCheckerService();
    const logged: CheckerService['commits'] = (...args) => {
      commits.push(args);
      return service.commits(...args);
    };
    expose({ ...service, commits: logged, ...change?.(threads.length, port1) }, port2);
    const thread = Object.assign(port1, { terminate: vi.fn(() => port1.close()) });
    threads.push(thread);
    return thread;
  };
  pools.push(createCheckerPool({ spawn, ...options }));
  return { pool: pools.at(-1)!, commits, threads };
}

it('shares a request among workers, and answers in order', async () => {
  const { pool } = poolOf({ size: 2 });
  expect(await pool.commits(validators, headers)).toEqual(expected);
  expect(await pool.commits(validators, [])).toEqual([]);
  const { workers } = pool.stats();
  expect(workers.map(({ worker, tableCount }) => [worker, tableCount])).toEqual([
    [1, 41],
    [2, 41],
  ]);
  expect(workers[0]!.jobs + workers[1]!.jobs).toBe(3);
  expect(workers[0]!.wasmSignatures + workers[1]!.wasmSignatures).toBe(2400);
});

it('starts a second worker only while the first is busy', async () => {
  const { pool, threads } = poolOf({ size: 4 });
  for (const header of headers.slice(0, 3)) await pool.commits(validators, [header]);
  expect(threads).toHaveLength(1);
});

it('refutes what noble on this thread refutes, with the same reasons', async () => {
  const small = generateChain({ height: 9 });
  const { header, commit } = small.signedHeader(5);
  const withVote = (change: object): SignedHeader => ({
    header,
    commit: { ...commit, votes: commit.votes.with(2, { ...commit.votes[2]!, ...change }) },
  });
  const mixed = [
    withVote({ signature: flipped(commit.votes[2]!.signature) }),
    small.signedHeader(4),
    withVote({ time: commit.votes[2]!.time + 1n }),
    withVote({ flag: 3 }),
    withVote({ address: commit.votes[1]!.address }),
    { commit, header: { ...header, appHash: flipped(header.appHash) } },
    small.signedHeader(6),
  ];
  const reports = await poolOf({ size: 1 }).pool.commits(small.validators(1), mixed);
  expect(reports).toEqual(await localChecker(nobleVerifier).commits(small.validators(1), mixed));
  expect(reports.map((report) => ('verdict' in report ? report.reason : 'good'))).toEqual([
    ...['signature-invalid', 'good', 'signature-invalid', 'signature-invalid'],
    ...['signature-validator-mismatch', 'header-hash-mismatch', 'good'],
  ]);
});

it('sends a set only when it changes, in any field', async () => {
  const { pool, commits } = poolOf({ size: 1 });
  const [first] = validators;
  const changes = [
    { power: 11n },
    { address: flipped(first!.address) },
    { key: { ...first!.key, bytes: flipped(first!.key.bytes) } },
    { key: { ...first!.key, type: 'ed25519' as const } },
  ];
  const isRefuted = async (set: typeof validators) => 'verdict' in (await pool.commits(set, headers.slice(0, 1)))[0]!;
  for (const set of [validators, validators, structuredClone(validators)]) expect(await isRefuted(set)).toBe(false);
  expect(commits.map(([set]) => set !== undefined)).toEqual([true, false, false]);
  for (const set of [validators.slice(1), ...changes.map((change) => validators.with(0, { ...first!, ...change }))]) {
    expect([await isRefuted(set), await isRefuted(validators)]).toEqual([true, false]);
  }
});

it('checks a checkpoint in a worker', async () => {
  const { get } = await demoSource('alpha');
  const [local, { pool }] = [localChecker(nobleVerifier), poolOf({ size: 1 })];
  for (let height = 2; ; height++) {
    const [next] = await get('headers', { from: height + 1, count: 1 });
    const [stateRoot, { events }] = [await get('stateRoot', { height }), await get('results', { height })];
    const input = { height, appHash: next!.appHash, stateRoot, events };
    const parts = await pool.checkpoint(input);
    expect(parts).toEqual(await local.checkpoint(input));
    if (!parts) continue;
    expect(parts).toMatchObject({ commitments: await pool.appState(input) });
    expect(await pool.checkpoint({ ...input, stateRoot: flipped(stateRoot) })).toMatchObject({
      reason: 'state-root-mismatch',
    });
    break;
  }
});

it.each<[string, (port: MessagePort) => Promise<never>]>([
  ['traps', () => Promise.reject(new WebAssembly.RuntimeError('unreachable'))],
  ['reports an error', (port) => Promise.resolve(port.dispatchEvent(new Event('error'))).then(never)],
])('replaces a worker that %s, and does its jobs again', async (_, crash) => {
  const { pool, threads } = poolOf({ size: 1 }, (nth, port) => nth === 0 && { commits: () => crash(port) });
  expect(await pool.commits(validators, headers)).toEqual(expected);
  expect(threads.map(({ terminate }) => terminate.mock.calls.length)).toEqual([1, 0]);
  expect(pool.stats().workers).toMatchObject([{ worker: 1, jobs: 3, restarts: 1, wasmSignatures: 2400 }]);
});

it('replaces a worker that falls silent', async ({ onTestFinished }) => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => void vi.useRealTimers());
  const { pool } = poolOf({ size: 1 }, (nth) => nth === 0 && { commits: never });
  const reports = pool.commits(validators, headers);
  vi.advanceTimersByTime(60_000);
  expect(await reports).toEqual(expected);
});

it('gives up on a job that ends three workers, without a verdict, and does the next', async () => {
  const { pool } = poolOf(
    { size: 1 },
    (nth) => nth < 3 && { commits: () => Promise.reject(new Error('out of memory')) },
  );
  const [first, second] = [0, 1].map((i) => pool.commits(validators, [headers[i]!]));
  expect(await failureFrom(first!)).toEqual({
    verdict: 'unavailable',
    reason: 'worker-failed',
    message: 'A check failed in 3 workers in turn: out of memory.',
  });
  expect(await second).toEqual([expected[1]]);
});

it('says so when the browser starts no worker', async () => {
  const spawn = () => {
    throw new Error('Workers are blocked.');
  };
  const failure = await failureFrom(poolOf({ spawn }).pool.commits(validators, headers));
  expect(failure).toMatchObject({
    reason: 'worker-failed',
    message: 'A worker could not be started: Workers are blocked.',
  });
});

it('bounds its queue, and ends every waiting job when it closes', async () => {
  const { pool, threads } = poolOf({ size: 1 }, () => ({ commits: never }));
  const one = () => failureFrom(pool.commits(validators, headers.slice(0, 1)));
  const waiting = Array.from({ length: MAX_QUEUED_JOBS + 2 }, one);
  expect(pool.stats().queued).toBe(MAX_QUEUED_JOBS);
  expect((await one()).reason).toBe('checker-busy');
  pool.close();
  const failures = await Promise.all([...waiting, one()]);
  expect(new Set(failures.map(({ reason }) => reason))).toEqual(new Set(['checker-closed']));
  expect(threads[0]!.terminate).toHaveBeenCalledOnce();
});

it('shares the table budget among its workers, running and yet to start', async () => {
  const { pool } = poolOf({ size: 2 });
  const budgets = () => pool.stats().workers.map(({ tableBudget }) => tableBudget / MIB);
  await pool.commits(validators, headers.slice(0, 1));
  pool.setTableBudget(10 * MIB);
  await expect.poll(budgets).toEqual([5]);
  await pool.commits(validators, headers);
  expect(budgets()).toEqual([5, 5]);
});
