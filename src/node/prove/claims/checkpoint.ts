import { upperHex } from '../../../core/bytes.ts';
import { type Coin, describeCoin, formatAmount, UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import { describeParty, type Envelope, kindName } from '../../../core/ipc/envelope.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { readCheckpoint } from '../reads/checkpoint.ts';
import type { Claim } from './claim.ts';
import { claimCoin } from './coin.ts';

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

export const describeMessage = ({ kind, value, from, to, toSubnet }: MessageFields, coin?: Coin): string =>
  `${kind} of ${formatAmount(value, coin)} from ${from} to ${to} on ${toSubnet}`;

export type CheckpointResult = {
  height: number;
  appHash: string;
  stateRoot: string;
  nextConfigurationNumber: number;
  messagesRoot: string;
  messages: (MessageFields & { nonce: number; leaf: string; proof: readonly string[] })[];
  activity: readonly { validator: string; blocks: number }[];
  /** What the messages' values count, where a parent was given to tell. */
  coin?: Coin;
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
      coin: value.messages.length && (await ifAvailable(context.parentIfAny())) ? await claimCoin(context) : undefined,
    };
    return proven(result, why);
  },
  describe: ({ height, appHash, stateRoot, nextConfigurationNumber, messages, activity, coin }) => [
    `Checkpoint ${height} with ${messages.length} message${messages.length === 1 ? '' : 's'}`,
    `app hash    ${appHash}`,
    `state root  ${stateRoot}`,
    `validators  ${nextConfigurationNumber ? `changes up to number ${nextConfigurationNumber} take effect` : 'unchanged'}`,
    ...messages.map((message) => `${`nonce ${message.nonce}`.padEnd(11)} ${describeMessage(message, coin)}`),
    ...(messages.length ? [`coin        ${describeCoin(coin ?? UNKNOWN_COIN)}`] : []),
    ...activity.map(({ validator, blocks }) => `activity    ${validator} proposed ${blocks}`),
  ],
};
