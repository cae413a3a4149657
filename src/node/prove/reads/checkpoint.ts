import type { CID } from 'multiformats/cid';
import type { CheckpointParts } from '../../../core/ipc/checkpoint.ts';
import { type Proven, proven, type Step, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { appHashAfter, readAppState } from './app-state.ts';

export interface Checkpoint extends CheckpointParts {
  readonly height: number;
  readonly appHash: Uint8Array;
  readonly stateRoot: CID;
}

const remember = perChain<Proven<Checkpoint | undefined>>({
  name: 'checkpoints',
  maxBytes: 2 ** 20,
  sizeOf: ({ value, why }) =>
    200 * (why.length + (value?.activity.length ?? 0)) +
    (value?.messages ?? []).reduce((sum, { envelope }) => sum + 2000 + envelope.message.length, 500),
});

function stepsOf({ commitments, messages, activity }: CheckpointParts, height: number): Step[] {
  return [
    {
      check: 'message-batch',
      message: messages.length
        ? `The ${messages.length} batched message(s) hash to the root, and match the count, that checkpoint ${height} commits to.`
        : `Checkpoint ${height} commits to an empty batch of messages.`,
      facts: { messages: messages.length, root: commitments.messagesRoot },
    },
    {
      check: 'activity-rollup',
      message: `The block counts of ${activity.length} validator(s) hash to the activity root of checkpoint ${height}.`,
      facts: { root: commitments.activityRoot },
    },
  ];
}

/** The checkpoint made at the end of block `height`, or the proof that there is none. */
export async function checkpointAt(chain: Chain, height: number): Promise<Proven<Checkpoint | undefined>> {
  await appHashAfter(chain, height);
  return remember(chain, height, async () => {
    const { value, why } = await readAppState(chain, height, (input) => chain.checker.checkpoint(input));
    const { appHash, stateRoot, parts } = value;
    return parts
      ? proven({ height, appHash, stateRoot, ...parts }, why, stepsOf(parts, height))
      : proven(undefined, why);
  });
}

/** Like `checkpointAt`, for a caller that expects one. */
export async function readCheckpoint(chain: Chain, height: number): Promise<Proven<Checkpoint>> {
  const { value, why } = await checkpointAt(chain, height);
  if (value) return proven(value, why);
  throw unavailable(
    'not-a-checkpoint',
    `Block ${height} is no checkpoint: a subnet makes one only at multiples of its period, and a root chain makes none.`,
    { height },
  );
}
