/** Runs a job of the FVM on a chain's proven blocks, in a worker where the page has set one. */
import { CID } from 'multiformats/cid';
import { EXECUTION_LIMITS, type ExecutionHost, type Job, type Reports } from '../../../core/execution/job.ts';
import { NO_PARENT_EVENTS } from '../../../core/execution/parent-events.ts';
import { type BlockGetter, RAW } from '../../../core/ipld.ts';
import type { Limits } from '../../../core/replay/meter.ts';
import { failureOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { limiter } from '../../platform/timing.ts';
import { hostOf } from '../replay/jobs.ts';
import { runner } from './runner.ts';

export interface ExecutionOptions {
  readonly signal?: AbortSignal;
  readonly limits?: Partial<Limits>;
}

/** With the limit on each job's memory, this bounds the memory of all. */
const inTurn = limiter(2);

export const limitsOf = ({ limits }: ExecutionOptions): Limits => ({ ...EXECUTION_LIMITS, ...limits });

/** An actor's code and a contract's are the only raw blocks of a state, and sources often withhold them. */
function explained(cid: CID, error: unknown): VerdictError {
  const failure = failureOf(error);
  if (cid.code !== RAW || failure.reason !== 'ipld-block-missing') return new VerdictError(failure);
  return unavailable('code-missing', `No source has the code ${cid}. A CAR file that holds it can be added.`, {
    cid: cid.toString(),
  });
}

export async function runJob<J extends Job>(
  chain: Chain,
  job: J,
  { signal }: ExecutionOptions,
  inputs: { readonly get?: BlockGetter; readonly parentEvents?: ExecutionHost['parentEvents'] } = {},
): Promise<Reports[J['kind']]> {
  const { get = chain.ipld, parentEvents = async () => NO_PARENT_EVENTS } = inputs;
  const block: ExecutionHost['block'] = (bytes) => {
    const cid = CID.decode(bytes);
    return get(cid).catch((error) => explained(cid, error).failure);
  };
  const host: ExecutionHost = {
    block,
    parentEvents,
    pause: hostOf(chain, { signal }).pause,
    confirm: (cid) => block(cid).then((answer) => ('verdict' in answer ? answer : undefined)),
  };
  const answer = await inTurn(async () => {
    signal?.throwIfAborted();
    return runner(job, host).finally(() => signal?.throwIfAborted());
  });
  if ('verdict' in answer) throw new VerdictError(answer);
  return answer;
}
