/** Runs a call with the chain's own actors, and so with Filecoin's gas. */
import type { CallJob } from '../../../core/execution/job.ts';
import type { Simulation } from '../../../core/execution/simulate.ts';
import { type Failure, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { StateReader } from '../reads/state.ts';
import { blockFieldsOf } from '../replay/jobs.ts';
import { type ExecutionOptions, limitsOf, requireEvm, runJob } from './jobs.ts';
import type { BlockOverrides } from './overrides.ts';

export type SimulationRequest = Pick<CallJob, 'call' | 'overrides' | 'estimates'> & { readonly block?: BlockOverrides };

/** Whether a failure says only that the actors cannot be run here. An imitation of the EVM may still answer. */
export const lacksActors = ({ verdict, reason }: Failure): boolean =>
  verdict === 'unavailable' || ['actor-unsupported', 'execution-limit', 'unknown-format'].includes(reason);

export async function simulateCall(
  chain: Chain,
  { value: state, why }: Proven<StateReader>,
  { call, overrides, estimates, block: { baseFee, ...fields } = {} }: SimulationRequest,
  options: ExecutionOptions = {},
): Promise<Proven<Simulation>> {
  const header = await chain.header(state.height);
  await requireEvm(chain, state);
  const job: CallJob = {
    kind: 'call',
    limits: limitsOf(options),
    block: { ...blockFieldsOf(header.value), ...fields },
    baseFee,
    state: state.root.bytes,
    call,
    overrides,
    estimates,
  };
  const simulation = await runJob(chain, job, options);
  const changed = overrides.length ? ' It was changed as asked first, so the chain itself never had that state.' : '';
  return proven(simulation, header.why, why, {
    check: 'actor-call',
    message: `The chain's own actors ran the call here, on what hashes to the state root after block ${state.height}.${changed}`,
    facts: { gasUsed: `${simulation.gasUsed}` },
  });
}
