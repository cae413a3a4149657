/** The one entry to the FVM, for a worker and for this thread alike. */
import { CID } from 'multiformats/cid';
import { loadBytes } from '../fvm/blocks.ts';
import type { Engine } from '../fvm/kernel/program.ts';
import { openState } from '../fvm/state.ts';
import { CodeCache, type CodeSource, wasmEngine } from '../fvm/wasm/engine.ts';
import { readGasMarket } from '../ipc/gas-market.ts';
import { Meter } from '../replay/meter.ts';
import { type Failure, failureOf, VerdictError } from '../verdict.ts';
import { executeBlock } from './block.ts';
import { blockGetter } from './host-blocks.ts';
import type { ExecutionHost, ExecutionRunner, Job, Reports } from './job.ts';
import { openMachine } from './machine.ts';
import { applyOverride } from './overrides.ts';
import { simulate } from './simulate.ts';

export type EngineFactory = (source: CodeSource, job: Job) => Engine;

function orThrow<T extends object | undefined>(answer: T | Failure): T {
  if (answer && 'verdict' in answer) throw new VerdictError(answer);
  return answer;
}

async function run(
  job: Job,
  host: ExecutionHost,
  budget: Meter,
  engineOf: EngineFactory,
): Promise<Reports[Job['kind']]> {
  const get = blockGetter(host, budget);
  const source: CodeSource = {
    fetch: (cid) => loadBytes(get, cid),
    confirm: async (cid) => orThrow(await host.confirm(cid.bytes)),
  };
  const machine = await openMachine(job.block, {
    get,
    budget,
    root: CID.decode(job.state),
    engine: engineOf(source, job),
  });
  if (job.kind === 'call') {
    machine.environment.network.baseFee =
      job.baseFee ?? (await readGasMarket(await openState(get, CID.decode(job.state)))).baseFee;
    for (const override of job.overrides) await applyOverride(machine, override);
    return simulate(machine, job.call, job.estimates);
  }
  const executed = await executeBlock(machine, {
    ...job,
    hash: job.block.hash,
    parentEvents: async (previous, height) => orThrow(await host.parentEvents(previous, height)),
  });
  return { ...executed, made: machine.environment.store.made().map(({ cid, bytes }) => [cid.bytes, bytes]) };
}

/** Each engine that it makes shares the code that the others have compiled. */
export function wasmEngines(cache: CodeCache = new CodeCache()): EngineFactory {
  return (source) => wasmEngine(cache, source);
}

/** `now` gives milliseconds that really pass, whatever the node's clock says. */
export function createExecutionRunner(now: () => number, engineOf: EngineFactory = wasmEngines()): ExecutionRunner {
  const runner = (job: Job, host: ExecutionHost): Promise<unknown> =>
    run(job, host, new Meter(job.limits, { now, pause: (steps) => host.pause(steps) }), engineOf).catch(failureOf);
  return runner as ExecutionRunner;
}
