/** The checks that need no parent: who signs, and what waits for the next checkpoint. */
import { batchEventBytes, diagnoseBatch, SURELY_TOO_MANY, type WaitingBatch } from '../../../core/ipc/batch.ts';
import { diagnoseSigning, MISSED_BLOCKS } from '../../../core/ipc/diagnosis.ts';
import { batchHeightOf, readQueued } from '../../../core/ipc/gateway.ts';
import { type Check, judged } from '../../../core/ipc/health.ts';
import { unavailable, unverified } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readSigning, type Signing } from '../finality/signing.ts';
import { gatewayOf, type SubnetState } from '../finality/subnet.ts';
import { stateAfter } from '../reads/state.ts';
import { asOf, type Moment } from './moment.ts';

/** The votes on the blocks just below `tip`, newest first. */
export function readRecentVotes(chain: Chain, tip: number): Promise<Signing[]> {
  const heights = Array.from({ length: Math.min(MISSED_BLOCKS, tip - 1) }, (_, i) => tip - 1 - i);
  return Promise.all(heights.map(async (height) => (await readSigning(chain, height)).value));
}

export function checkSigning({ own }: Moment, blocks: readonly Signing[]): Check {
  const [newest] = blocks;
  if (!newest || blocks.length < MISSED_BLOCKS)
    throw unavailable('height-not-reached', `The chain has not yet kept the votes on ${MISSED_BLOCKS} blocks.`);
  const missing = blocks.map(
    ({ seats }) =>
      new Set(seats.flatMap(({ address, vote }) => (vote === 'absent' || vote === 'unseen' ? address : []))),
  );
  const signers = newest.seats.map(({ address, ethAddress = address, power }) => ({
    name: `Validator ${ethAddress.slice(0, 10)}…`,
    power,
    out: missing.every((absent) => absent.has(address)),
  }));
  const finding = diagnoseSigning(signers);
  // Any commit proves who signed. Only the one that the chain kept proves who did not.
  if (signers.some(({ out }) => out) && blocks.some(({ kept }) => !kept)) {
    const seen = typeof finding === 'string' ? finding : finding.detail;
    throw unverified('commit-not-canonical', `No source gave the votes that the chain kept. By those given: ${seen}`);
  }
  return judged('signing-power-low', finding, asOf(own));
}

export async function readWaitingBatch(chain: Chain, { height, period }: SubnetState): Promise<WaitingBatch> {
  const checkpoint = batchHeightOf(height, period);
  const queued = await readQueued(gatewayOf((await stateAfter(chain, height)).value), checkpoint, SURELY_TOO_MANY);
  return { checkpoint, messages: queued.length, bytes: batchEventBytes(queued) };
}

export function checkBatch({ own }: Moment, batch: WaitingBatch): Check {
  const finding = diagnoseBatch(batch);
  // The crash silences the subnet's nodes, and no message leaves a batch, so the finding holds without them.
  return typeof finding === 'string'
    ? judged('batch-too-large', finding, asOf(own))
    : { ...finding, outcome: 'raised' };
}
