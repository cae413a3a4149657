/**
 * At a checkpoint the gateway emits the whole batch of bottom-up messages as one event
 * (`CheckpointingFacet.commitCheckpoint`). The FVM refuses an event that is too large (`emit_event`
 * in `kernel/default.rs`), and Fendermint stops when its end-of-block call fails.
 */
import { abiCodec } from './abi.ts';
import { count, type Diagnosis } from './diagnosis.ts';
import { ENVELOPE_TYPE, type Envelope } from './envelope.ts';

/** The most that an event's topics and data may take together. */
export const MAX_EVENT_BYTES = 8192;

const TOPIC_BYTES = 32;
const BATCH_EVENT = abiCodec<[bigint, readonly Envelope[]]>(`uint64, ${ENVELOPE_TYPE}[]`);
/** Every envelope takes at least 25 words, so this many are too large whatever they hold. */
export const SURELY_TOO_MANY = Math.ceil(MAX_EVENT_BYTES / (25 * 32));

export const batchEventBytes = (messages: readonly Envelope[]): number =>
  TOPIC_BYTES + BATCH_EVENT.encode([0n, messages]).length;

export interface WaitingBatch {
  readonly checkpoint: number;
  /** Both count no further than `SURELY_TOO_MANY` messages. */
  readonly messages: number;
  readonly bytes: number;
}

export function diagnoseBatch({ checkpoint, messages, bytes }: WaitingBatch): Diagnosis | string {
  if (!messages) return `No message waits for checkpoint ${checkpoint}.`;
  const least = messages >= SURELY_TOO_MANY ? 'at least ' : '';
  const size = `The batch for checkpoint ${checkpoint} has ${least}${count(messages, 'message')}, whose event takes ${least}${bytes} bytes of the ${MAX_EVENT_BYTES} allowed.`;
  if (bytes <= MAX_EVENT_BYTES) return size;
  return {
    code: 'batch-too-large',
    severity: 'alarm',
    title: `The subnet will crash at block ${checkpoint}`,
    detail: `${size} Fendermint stops when the gateway cannot emit it, and again at every restart.`,
    advice:
      'Send no funds to this subnet. A queued message cannot be taken back: before that block runs, the validators must upgrade the gateway to one that does not emit the batch as one event, or Fendermint to one that allows it. A shorter checkpoint period makes smaller batches.',
  };
}
