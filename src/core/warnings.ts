/** What a person should know beside a value that is proven all the same. */
import { msFromNanos } from './cometbft/time.ts';
import type { Header } from './cometbft/types.ts';
import type { Failure, Reason } from './verdict.ts';

export type Warning = { readonly reason: Reason; readonly message: string };

/** Without a limit of the user's own, a tip older than this gets a warning. */
export const OLD_TIP_MS = 5 * 60_000;

const SPANS = [
  ['days', 86_400],
  ['hours', 3600],
  ['minutes', 60],
] as const;

function inWords(seconds: number): string {
  const [unit, size] = SPANS.find(([, size]) => seconds >= 2 * size) ?? [seconds === 1 ? 'second' : 'seconds', 1];
  return `${Math.floor(seconds / size)} ${unit}`;
}

export interface Tip {
  /** Such as `the parent`. */
  readonly of: string;
  readonly height: number;
  /** Milliseconds since 1970. */
  readonly time: number;
}

export const tipOf = ({ chainId, height, time }: Header): Tip => ({
  of: `chain ${chainId}`,
  height,
  time: msFromNanos(time),
});

export interface TipAge {
  readonly seconds: number;
  readonly warning?: Warning;
  /** It is older than the user allows. */
  readonly refusal?: Failure;
}

/** A source can prove that a block is the chain's, but never that it is the newest. Only its age speaks for that. */
export function judgeTipAge({ of, height, time }: Tip, now: number, maxAgeMs: number | undefined): TipAge {
  const ms = Math.max(0, now - time);
  const seconds = Math.floor(ms / 1000);
  if (ms <= (maxAgeMs ?? OLD_TIP_MS)) return { seconds };
  const reason = 'tip-too-old';
  const limit = maxAgeMs === undefined ? '' : `, and the limit is ${inWords(maxAgeMs / 1000)}`;
  const message = `The newest block of ${of} that the sources show, ${height}, is ${inWords(seconds)} old${limit}. They are behind, or the chain has made no block since.`;
  if (maxAgeMs === undefined) return { seconds, warning: { reason, message } };
  const facts = { height, tipAge: seconds, maxAge: maxAgeMs / 1000 };
  return { seconds, refusal: { verdict: 'unverified', reason, message, facts } };
}
