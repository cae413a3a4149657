/** The one entry to the interpreter, for a worker and for this thread alike. */
import { CID } from 'multiformats/cid';
import { blockGetter } from '../execution/host-blocks.ts';
import { openState } from '../fvm/state.ts';
import { readGasMarket } from '../ipc/gas-market.ts';
import { failureOf } from '../verdict.ts';
import { BlockReplay } from './block.ts';
import { runCalls } from './call.ts';
import type { Host, Job, Reports, Runner } from './job.ts';
import { Ledger } from './ledger.ts';
import { Meter } from './meter.ts';

async function run(job: Job, host: Host, now: () => number): Promise<Reports[Job['kind']]> {
  const meter = new Meter(job.limits, { now, pause: (steps) => host.pause(steps) });
  const get = blockGetter(host, meter);
  const open = async (root: Uint8Array): Promise<Ledger> => new Ledger(await openState(get, CID.decode(root)), host);
  const before = await open(job.kind === 'call' ? job.state : job.before);
  const { baseFee } = await readGasMarket(before.tree);
  if (job.kind === 'call') return runCalls(job, before, baseFee, meter);
  return new BlockReplay(job, { before, after: await open(job.after) }, baseFee, meter).run();
}

/** `now` gives milliseconds that really pass, whatever the node's clock says. */
export const createRunner = (now: () => number): Runner =>
  ((job: Job, host: Host) => run(job, host, now).catch(failureOf)) as Runner;
