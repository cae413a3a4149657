/** What a search for messages gives, before they are followed. */
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { type Failure, failureOf } from '../../../core/verdict.ts';
import type { Sending, Sent } from '../finality/sent.ts';

/** The most messages that one search follows. */
export const MAX_JOURNEYS = 20;

/** Why a list may be short. Its verdict is `unverified`. */
export type Gap = Failure;

export interface Finds {
  readonly sent: readonly Sent[];
  readonly gaps: readonly Gap[];
  readonly unsearched: number;
}

export const gap = (message: string): Gap => ({ verdict: 'unverified', reason: 'messages-missing', message });

/** For a part of a search that failed, which must not take the rest with it. */
export function gapFrom(error: unknown, what: string): Gap {
  const failure = failureOf(error);
  if (failure.verdict === 'refuted') throw error;
  return gap(`${what} could not be searched. ${failure.message}`);
}

export function gapsIn({ untold }: Sending, chain: SubnetId, height: number): Gap[] {
  if (!untold) return [];
  const count = untold === 1 ? 'one message' : `${untold} messages`;
  return [
    gap(
      `The proven nonces show that block ${height} of ${formatSubnetId(chain)} sent ${count} that no source tells of.`,
    ),
  ];
}
