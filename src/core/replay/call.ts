/** `eth_call` on a proven state. No result exists to compare with, so every doubt counts. */
import { generateAddress } from '@ethereumjs/util';
import { bigIntToBytes, ethHex, parseHex } from '../bytes.ts';
import { BLOCK_GAS_LIMIT } from '../execution/job.ts';
import { effectivePremium } from '../ipc/gas-market.ts';
import type { Reading } from '../reading.ts';
import { proven } from '../verdict.ts';
import { Fevm } from './fevm.ts';
import { GasCeiling } from './gas-ceiling.ts';
import { gasDoubt } from './gas-watch.ts';
import type { CallJob, CallOutput } from './job.ts';
import type { Ledger } from './ledger.ts';
import type { Meter } from './meter.ts';
import { revertReasonOf } from './tracers/call.ts';
import { partyOf } from './transaction.ts';
import { World } from './world.ts';

/** go-ethereum's default cap for a call. */
const EVM_GAS = 50_000_000n;

export async function runCall(
  job: CallJob,
  ledger: Ledger,
  baseFee: bigint,
  meter: Meter,
): Promise<Reading<CallOutput>> {
  const sides = { before: ledger, after: ledger };
  const from = await partyOf(sides, job.from);
  const world = new World(ledger);
  const { kind, nonce } = await world.account(from);
  // The interpreter takes a deployment's address from the nonce before this one, whoever sends it.
  if (kind === 'account' || !job.to) await world.update(from, () => ({ nonce: nonce + 1n }));
  const to = job.to ? await partyOf(sides, job.to) : ethHex(generateAddress(parseHex(from), bigIntToBytes(nonce)));
  const { data, value } = job;
  const invocation = {
    from,
    to,
    kind: job.to ? 'invoke' : 'deploy',
    data,
    value,
    gasLimit: EVM_GAS,
    gasPrice: baseFee + effectivePremium({ ...job, gasLimit: EVM_GAS }, baseFee),
  } as const;
  const ceiling = new GasCeiling();
  const { root, gas, doubt } = await new Fevm(ledger, job.block, baseFee, meter).run(world, invocation, { ceiling });

  const most = ceiling.total(root);
  const facts = { gasCeiling: String(most) };
  const tooHeavy =
    most > BLOCK_GAS_LIMIT ? gasDoubt('the call is so heavy that a whole block may not hold it') : undefined;
  const result = { output: root.output, error: root.error, revertReason: root.error && revertReasonOf(root.output) };
  const failure = doubt ?? tooHeavy ?? gas.doubt(most, BLOCK_GAS_LIMIT);
  if (failure) return { ...failure, facts, verdict: 'unverified', value: result };
  return proven(result, {
    check: 'local-call',
    message: `The call ran here, on code and storage that hash to the state root after block ${job.block.height}, and met nothing that depends on Filecoin gas.`,
    facts,
  });
}
