import { upperHex } from '../../../core/bytes.ts';
import { describeParty, type Envelope, kindName } from '../../../core/ipc/envelope.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { readCheckpoint } from '../reads/checkpoint.ts';
import type { Claim } from './claim.ts';

export type MessageFields = {
  kind: string;
  from: string;
  fromSubnet: string;
  to: string;
  toSubnet: string;
  value: string;
};

export function messageFields(envelope: Envelope): MessageFields {
  const [from, to] = [describeParty(envelope.from), describeParty(envelope.to)];
  const value = `${envelope.value}`;
  return {
    kind: kindName(envelope),
    from: from.address,
    fromSubnet: from.subnet,
    to: to.address,
    toSubnet: to.subnet,
    value,
  };
}

export const describeMessage = ({ kind, value, from, to, toSubnet }: MessageFields): string =>
  `${kind} of ${value} atto from ${from} to ${to} on ${toSubnet}`;

type CheckpointResult = {
  height: number;
  appHash: string;
  stateRoot: string;
  nextConfigurationNumber: number;
  messagesRoot: string;
  messages: (MessageFields & { nonce: number; leaf: string; proof: readonly string[] })[];
  activity: readonly { validator: string; blocks: number }[];
};

/** The checkpoint made at the end of a block, with an inclusion proof for each message. */
export const checkpointClaim: Claim<CheckpointResult> = {
  kind: 'checkpoint',
  async prove(context, args) {
    const height = parseHeight(args.height ?? '');
    const { value, why } = await readCheckpoint(await context.chain(), height);
    const result = {
      height,
      appHash: upperHex(value.appHash),
      stateRoot: value.stateRoot.toString(),
      nextConfigurationNumber: Number(value.commitments.nextConfigurationNumber),
      messagesRoot: value.commitments.messagesRoot,
      messages: value.messages.map(({ envelope, leaf, proof }) => ({
        ...messageFields(envelope),
        nonce: Number(envelope.localNonce),
        leaf,
        proof,
      })),
      activity: value.activity,
    };
    return proven(result, why);
  },
  describe: ({ height, appHash, stateRoot, nextConfigurationNumber, messages, activity }) => [
    `Checkpoint ${height} with ${messages.length} message${messages.length === 1 ? '' : 's'}`,
    `app hash    ${appHash}`,
    `state root  ${stateRoot}`,
    `validators  ${nextConfigurationNumber ? `changes up to number ${nextConfigurationNumber} take effect` : 'unchanged'}`,
    ...messages.map((message) => `${`nonce ${message.nonce}`.padEnd(11)} ${describeMessage(message)}`),
    ...activity.map(({ validator, blocks }) => `activity    ${validator} proposed ${blocks}`),
  ],
};
