/**
 * Which result answers a message, and what it must have said. A gateway answers every transfer and
 * call that ends with it, in order and in the same block, and only a failure's result carries value.
 */
import { type Envelope, outcomeOf, RESULT, subnetIdOf, tracingId } from './envelope.ts';
import { equalSubnetIds } from './subnet-id.ts';

/** The nonces `from` up to but not including `to`. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/**
 * The results among `queued` that may answer a top-down `message`. Equal messages share an id, so
 * only order tells their results apart: its nonce lies in `nonces`, and the block applied `step`.
 */
export function resultsFor(message: Envelope, queued: readonly Envelope[], step: Span, nonces = step): Envelope[] {
  const id = tracingId(message);
  const destination = subnetIdOf(message.to.subnetId);
  const answers = queued.filter(
    ({ kind, from }) => kind === RESULT && equalSubnetIds(subnetIdOf(from.subnetId), destination),
  );
  // Each answer takes a nonce of the step, so the ones before and after it bound its own.
  const fits = (index: number): boolean =>
    Math.max(step.from + index, nonces.from) < Math.min(step.to - (answers.length - 1 - index), nonces.to);
  return answers.filter((result, index) => outcomeOf(result)?.id === id && fits(index));
}

/** What one block of a parent did for one subnet. The parent stores no result, but it counts them and their value. */
export interface Exchange {
  /** The values of the other transfers and calls that it delivered here. */
  readonly delivered: readonly bigint[];
  /** The values of those that it refused to pass on. */
  readonly refused: readonly bigint[];
  /** How many messages it sent down, and their value in all. */
  readonly sent: { readonly count: number; readonly value: bigint };
}

const MAX_SUMS = 2 ** 12;

/** Every sum up to `limit` that some of `values` make, unless there are too many. */
function sumsOf(values: readonly bigint[], limit: bigint): Set<bigint> | undefined {
  const sums = new Set([0n]);
  for (const value of values) {
    for (const sum of [...sums]) if (sum + value <= limit) sums.add(sum + value);
    if (sums.size > MAX_SUMS) return undefined;
  }
  return sums;
}

/** How a message of `value` that the block delivered must have fared, if only one outcome fits the figures. */
export function outcomeByValue(
  value: bigint,
  { delivered, refused, sent }: Exchange,
): 'ok' | 'actor-error' | undefined {
  const returned = refused.reduce((rest, one) => rest - one, sent.value);
  if (returned < 0n) return undefined;
  if (returned < value) return 'ok';
  // Any message beyond the results may be a deposit, of any value.
  const sums = sent.count === 1 + delivered.length + refused.length ? sumsOf(delivered, returned) : undefined;
  const [mayHaveSucceeded, mayHaveFailed] = [sums?.has(returned), sums?.has(returned - value)];
  if (mayHaveSucceeded === mayHaveFailed) return undefined;
  return mayHaveFailed ? 'actor-error' : 'ok';
}
