/**
 * A checkpoint's parts arrive as end-block events, which no hash covers. They are hints until the
 * breakdown hashes to the app hash of a verified header, and the lists hash to the breakdown.
 * Everything here takes and gives plain data, so it runs in a worker as well.
 */
import { equalBytes, ethHex, type Hex, upperHex } from '../bytes.ts';
import type { AbciEvent } from '../cometbft/types.ts';
import { refuted, unavailable, type VerdictError } from '../verdict.ts';
import { type AbiCodec, abiCodec } from './abi.ts';
import {
  type AbiBreakdown,
  appHashOf,
  BREAKDOWN_TYPE,
  type Commitments,
  commitmentsOf,
  refuteConfigurationNumber,
  requireKnownAppHash,
} from './app-hash.ts';
import { ENVELOPE_TYPE, type Envelope, envelopeLeaf } from './envelope.ts';
import { type Log, logsOf } from './logs.ts';
import { leafHash, merkleTree } from './merkle.ts';

export interface AppStateInput {
  readonly height: number;
  /** From the verified header `height + 1`. */
  readonly appHash: Uint8Array;
  /** The binary CID, as the source gave it. */
  readonly stateRoot: Uint8Array;
  /** The block's own events, as the same source gave them. */
  readonly events: readonly AbciEvent[];
}

export interface BatchedMessage {
  readonly envelope: Envelope;
  readonly leaf: Hex;
  /** What `execBottomUpMsgBatch` needs to show that the batch holds this message. */
  readonly proof: readonly Hex[];
}

export interface Activity {
  readonly validator: Hex;
  /** The blocks that it proposed in this period. */
  readonly blocks: number;
}

export interface CheckpointParts {
  readonly commitments: Commitments;
  /** By nonce. The tree does not bind an order, but each leaf binds its nonce. */
  readonly messages: readonly BatchedMessage[];
  /** By address. */
  readonly activity: readonly Activity[];
}

type AbiActivity = readonly [readonly [stats: readonly [bigint, bigint], data: readonly (readonly [Hex, bigint])[]]];

const ACTIVITY_LEAF = abiCodec<readonly [Hex, bigint]>('address, uint64');

/** Reads one of the gateway's end-block events. Its height field is not committed to, so it is dropped. */
function eventReader<Payload>(name: string, type: string): (logs: readonly Log[]) => Payload | 'absent' | 'malformed' {
  const codec: AbiCodec<[bigint, Payload]> = abiCodec(`uint64, ${type}`);
  const topic = codec.signatureHash(name);
  return (logs) => {
    const log = logs.find(({ topics: [first] }) => first && equalBytes(first, topic));
    return log ? (codec.decode(log.data)?.[1] ?? 'malformed') : 'absent';
  };
}

const readBreakdown = eventReader<AbiBreakdown>('StateCommitmentCreated', BREAKDOWN_TYPE);
const readBatch = eventReader<readonly Envelope[]>('BottomUpBatchRecorded', `${ENVELOPE_TYPE}[]`);
const readActivity = eventReader<AbiActivity>('ActivityRollupRecorded', '(((uint64, uint64), (address, uint64)[]))');

export function batchOf(envelopes: readonly Envelope[]): { root: Hex; messages: BatchedMessage[] } {
  const ordered = envelopes.toSorted((a, b) => Number(a.localNonce - b.localNonce));
  const leaves = ordered.map(envelopeLeaf);
  const tree = merkleTree(leaves);
  const messages = ordered.map((envelope, index) => ({
    envelope,
    leaf: ethHex(leaves[index] as Uint8Array),
    proof: tree.proof(index).map(ethHex),
  }));
  return { root: ethHex(tree.root), messages };
}

export const activityRoot = (entries: readonly (readonly [Hex, bigint])[]): Hex =>
  ethHex(merkleTree(entries.map((entry) => leafHash(ACTIVITY_LEAF.encode(entry)))).root);

/** Whether the app hash is that of a block without a checkpoint. Only the hash can say so, never missing events. */
export const isOrdinaryBlock = (appHash: Uint8Array, stateRoot: Uint8Array): boolean =>
  equalBytes(appHashOf(stateRoot), appHash);

export const hiddenEvents = (height: number, what: string): VerdictError =>
  unavailable('checkpoint-events-missing', `Block ${height} is a checkpoint, but the source left out ${what}.`, {
    height,
  });

/** Throws the reason for a breakdown that does not hash to the app hash, as exactly as it can be told. */
function refuteBreakdown(input: AppStateInput, logs: readonly Log[], claimed: Commitments): never {
  const { height, appHash, stateRoot } = input;
  const holdsWith = (parts: Partial<Commitments>): boolean =>
    equalBytes(appHashOf(stateRoot, { ...claimed, ...parts }), appHash);
  const [batch, activity] = [readBatch(logs), readActivity(logs)];
  if (
    typeof batch !== 'string' &&
    holdsWith({ totalMessages: BigInt(batch.length), messagesRoot: batchOf(batch).root })
  ) {
    throw refuted(
      'message-commitment-mismatch',
      `The message count or root given for checkpoint ${height} is not the one in its app hash.`,
      { height },
    );
  }
  if (typeof activity !== 'string') {
    const [[[activeValidators, blocksCommitted], entries]] = activity;
    if (holdsWith({ activeValidators, blocksCommitted, activityRoot: activityRoot(entries) })) {
      throw refuted(
        'activity-commitment-mismatch',
        `The activity totals or root given for checkpoint ${height} are not those in its app hash.`,
        { height },
      );
    }
  }
  refuteConfigurationNumber(appHash, height, stateRoot, claimed);
  throw refuted(
    'state-root-mismatch',
    `The state root given for block ${height}, with the commitments given for its checkpoint, does not hash to the app hash in header ${height + 1}.`,
    { height, expected: upperHex(appHash), actual: upperHex(appHashOf(stateRoot, claimed)) },
  );
}

function provenCommitments(input: AppStateInput, logs: readonly Log[]): Commitments | undefined {
  const { height, appHash, stateRoot } = input;
  requireKnownAppHash(appHash, height);
  if (isOrdinaryBlock(appHash, stateRoot)) return undefined;
  const breakdown = readBreakdown(logs);
  if (breakdown === 'malformed') {
    throw refuted('checkpoint-event-malformed', `The breakdown given for checkpoint ${height} cannot be decoded.`, {
      height,
    });
  }
  if (breakdown === 'absent') {
    throw refuted(
      'state-root-mismatch',
      `The state root given for block ${height} does not hash to the app hash in header ${height + 1}: it is wrong, or the block is a checkpoint whose events were left out.`,
      { height, expected: upperHex(appHash), actual: upperHex(appHashOf(stateRoot)), eventsAbsent: true },
    );
  }
  const claimed = commitmentsOf(breakdown);
  return equalBytes(appHashOf(stateRoot, claimed), appHash) ? claimed : refuteBreakdown(input, logs, claimed);
}

/** Proves the state root. Gives the checkpoint's commitments, or `undefined` for a block that has none. */
export const checkAppState = (input: AppStateInput): Commitments | undefined =>
  provenCommitments(input, logsOf(input.events));

function checkBatch(logs: readonly Log[], commitments: Commitments, height: number): BatchedMessage[] {
  const given = readBatch(logs);
  if (given === 'absent') throw hiddenEvents(height, 'its messages');
  if (given === 'malformed') {
    throw refuted('message-batch-mismatch', `The messages given for checkpoint ${height} cannot be decoded.`, {
      height,
    });
  }
  if (BigInt(given.length) !== commitments.totalMessages) {
    throw refuted(
      'message-count-mismatch',
      `Checkpoint ${height} commits to ${commitments.totalMessages} batched messages, but ${given.length} were given.`,
      { height, expected: `${commitments.totalMessages}`, actual: given.length },
    );
  }
  const { root, messages } = batchOf(given);
  if (root !== commitments.messagesRoot) {
    throw refuted(
      'message-batch-mismatch',
      `The batched messages given for checkpoint ${height} do not hash to the root in its app hash.`,
      { height, expected: commitments.messagesRoot, actual: root },
    );
  }
  return messages;
}

function checkActivity(logs: readonly Log[], commitments: Commitments, height: number): Activity[] {
  const given = readActivity(logs);
  if (given === 'absent') throw hiddenEvents(height, "its validators' activity");
  const [[validators, blocks], entries] = given === 'malformed' ? [[], []] : given[0];
  if (
    validators !== commitments.activeValidators ||
    blocks !== commitments.blocksCommitted ||
    activityRoot(entries) !== commitments.activityRoot
  ) {
    throw refuted(
      'activity-mismatch',
      `The activity counts given for checkpoint ${height} are not those that its app hash commits to.`,
      { height, expected: commitments.activityRoot },
    );
  }
  return entries
    .map(([validator, count]) => ({ validator: validator.toLowerCase() as Hex, blocks: Number(count) }))
    .sort((a, b) => (a.validator < b.validator ? -1 : 1));
}

/** Proves the state root and all of the checkpoint. Gives `undefined` for a block that provably has none. */
export function checkCheckpoint(input: AppStateInput): CheckpointParts | undefined {
  const logs = logsOf(input.events);
  const commitments = provenCommitments(input, logs);
  return (
    commitments && {
      commitments,
      messages: checkBatch(logs, commitments, input.height),
      activity: checkActivity(logs, commitments, input.height),
    }
  );
}
