/** Runs a job of the interpreter on a chain's proven blocks, in a worker where the page has set one. */

import { CID } from 'multiformats/cid';
import { ethHex } from '../../../core/bytes.ts';
import { numericChainId } from '../../../core/ipc/eth-transaction.ts';
import type { BlockFields, Host, Job, Reports } from '../../../core/replay/job.ts';
import { DEFAULT_LIMITS, type Limits } from '../../../core/replay/meter.ts';
import { failureOf, unverified, type Verdict, VerdictError } from '../../../core/verdict.ts';
import type { Chain, VerifiedHeader } from '../../client/chain.ts';
import { realTimer } from '../../platform/clock.ts';
import { limiter, nextTask } from '../../platform/timing.ts';
import { runner } from './runner.ts';

declare module '../../platform/events.ts' {
  interface EventMap {
    'replay.finished': { kind: 'transaction' | 'block' | 'call'; height: number; ms: number; verdict: string };
  }
}

export interface ReplayOptions {
  readonly signal?: AbortSignal;
  readonly limits?: Partial<Limits>;
  /** Hears how many opcodes have run, many times a second. */
  readonly onProgress?: (steps: number) => void;
}

/** With the limit on each job's memory, this bounds the memory of all. */
const inTurn = limiter(4);

export function hostOf(chain: Chain, { signal, onProgress }: ReplayOptions): Host {
  return {
    block: (cid) => chain.ipld(CID.decode(cid)).catch(failureOf),
    prefetch: (root, address, slots) => chain.prefetch({ root, address, slots }),
    async pause(steps) {
      onProgress?.(steps);
      await nextTask();
      if (signal?.aborted) throw new Error('The replay was cancelled.');
    },
  };
}

export const limitsOf = ({ limits }: ReplayOptions): Limits => ({ ...DEFAULT_LIMITS, ...limits });

export async function runJob<J extends Job>(chain: Chain, job: J, options: ReplayOptions): Promise<Reports[J['kind']]> {
  const { signal } = options;
  const answer = await inTurn(async () => {
    signal?.throwIfAborted();
    return runner(job, hostOf(chain, options)).finally(() => signal?.throwIfAborted());
  });
  if ('verdict' in answer && !('value' in answer)) throw new VerdictError(answer);
  return answer as Reports[J['kind']];
}

/** Tells the event stream how long `work` took, and its verdict. */
export async function timed<T>(
  chain: Chain,
  kind: 'transaction' | 'block' | 'call',
  height: number,
  work: () => Promise<T>,
  verdictOf: (result: T) => Verdict,
): Promise<T> {
  const start = realTimer.elapsed();
  const finish = (verdict: Verdict): void => {
    const ms = Math.round(realTimer.elapsed() - start);
    const message = `Ran a ${kind} at height ${height} in ${ms} ms: ${verdict}.`;
    chain.events.emit('replay.finished', kind === 'transaction' ? 'info' : 'debug', message, {
      kind,
      height,
      ms,
      verdict,
    });
  };
  try {
    const result = await work();
    finish(verdictOf(result));
    return result;
  } catch (error) {
    if (error instanceof VerdictError) finish(error.failure.verdict);
    throw error;
  }
}

export function blockFieldsOf({ header, hash }: VerifiedHeader): BlockFields {
  const chainId = numericChainId(header.chainId);
  if (chainId === undefined) throw unverified('not-fendermint', "The chain's id is no number, so it runs no EVM.");
  return { height: header.height, hash: ethHex(hash), seconds: header.time / 1_000_000_000n, chainId };
}
