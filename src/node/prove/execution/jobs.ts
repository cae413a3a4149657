/** Runs a job of the FVM on a chain's proven blocks, in a worker where the page has set one. */
import { CID } from 'multiformats/cid';
import { EXECUTION_LIMITS, type ExecutionHost, type Job, type Reports } from '../../../core/execution/job.ts';
import { NO_PARENT_EVENTS } from '../../../core/execution/parent-events.ts';
import { readManifest } from '../../../core/fvm/state.ts';
import { type BlockGetter, RAW } from '../../../core/ipld.ts';
import type { Limits } from '../../../core/replay/meter.ts';
import { failureOf, unavailable, unverified, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { limiter } from '../../platform/timing.ts';
import type { StateReader } from '../reads/state.ts';
import { hostOf } from '../replay/jobs.ts';
import { runner } from './runner.ts';

export interface ExecutionOptions {
  readonly signal?: AbortSignal;
  readonly limits?: Partial<Limits>;
}

/** With the limit on each job's memory, this bounds the memory of all. */
const inTurn = limiter(4);

export const limitsOf = ({ limits }: ExecutionOptions): Limits => ({ ...EXECUTION_LIMITS, ...limits });

/** The code of actors and contracts is all that a state holds raw, and its lack gets a reason of its own. */
async function getBlock(get: BlockGetter, cid: CID): Promise<Uint8Array> {
  try {
    return await get(cid);
  } catch (error) {
    if (cid.code !== RAW || failureOf(error).reason !== 'ipld-block-missing') throw error;
    throw unavailable(
      'code-missing',
      `No source has the code ${cid}. Add a CAR that holds it, such as an actor bundle.`,
      { cid: cid.toString() },
    );
  }
}

/** Finds out, before a worker is started, that the code cannot be had. */
export async function requireEvm(chain: Chain, state: StateReader): Promise<void> {
  const evm = (await readManifest(await state.tree())).find(({ name }) => name === 'evm');
  if (!evm) throw unverified('not-fendermint', 'The chain has no EVM actor.');
  await getBlock(chain.ipld, evm.code);
}

export async function runJob<J extends Job>(
  chain: Chain,
  job: J,
  { signal }: ExecutionOptions,
  inputs: { readonly get?: BlockGetter; readonly parentEvents?: ExecutionHost['parentEvents'] } = {},
): Promise<Reports[J['kind']]> {
  const { get = chain.ipld, parentEvents = async () => NO_PARENT_EVENTS } = inputs;
  const block: ExecutionHost['block'] = (cid) => getBlock(get, CID.decode(cid)).catch(failureOf);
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
