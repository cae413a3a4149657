/** What became of a cross-subnet message and of its value, judged from the facts that were gathered along its way. */
import type { Hex } from '../bytes.ts';
import { derive, hasValue, type Reading } from '../reading.ts';
import type { Failure } from '../verdict.ts';
import type { DiagnosisCode } from './diagnosis.ts';
import { type Envelope, type Outcome, RESULT } from './envelope.ts';
import { judgePayout, type Payout } from './refund.ts';
import type { SubnetId } from './subnet-id.ts';

/** The gateway at which a message or a result went no further. */
export interface Stop {
  readonly chain: SubnetId;
  /** None where the states that would tell are gone. */
  readonly height?: number;
  /** It was on its way to another chain, and the gateway would not pass it on. */
  readonly refused: boolean;
}

export interface Answer {
  readonly outcome: Reading<Outcome['outcome']> | Failure;
  /** What the recipient or the gateway returned. */
  readonly returned?: Reading<Hex>;
}

export interface Trail {
  readonly envelope: Reading<Envelope>;
  readonly end?: Reading<Stop>;
  readonly answer?: Answer;
  /** Where its result ended. */
  readonly back?: Reading<Stop>;
  readonly payout?: Payout;
  /** The chain that it, or its result, has yet to leave, by the newest states. */
  readonly waiting?: Reading<SubnetId>;
  /** Why it could be followed no further. */
  readonly lost?: Failure;
}

export interface Refund {
  readonly state: 'pending' | 'paid' | 'unpaid';
  readonly amount: bigint;
  /** Who has the value now: the result that carries it, the sender, or a gateway. */
  readonly holder: 'result' | 'sender' | 'gateway';
  readonly chain: SubnetId;
}

export interface Fate {
  /** `done` once its result is back. Where it cannot be followed, `arrived` if it was executed, and else `lost`. */
  readonly state: 'travelling' | 'returning' | 'done' | 'arrived' | 'lost';
  /** Where it was executed, once it was. */
  readonly arrived?: Reading<Stop>;
  /** Set once it was executed or refused. */
  readonly outcome?: Answer['outcome'];
  readonly returned?: Answer['returned'];
  /** Set for a failure that carried value. */
  readonly refund?: Reading<Refund> | Failure;
}

function stateOf({ envelope, end, back, waiting }: Trail): Fate['state'] {
  if (back || (end && envelope.value.kind === RESULT)) return 'done';
  if (waiting) return end ? 'returning' : 'travelling';
  return end && !end.value.refused ? 'arrived' : 'lost';
}

function refundOf({ envelope, back, payout = {}, waiting, lost }: Trail, failed: Reading<unknown>): Fate['refund'] {
  const amount = envelope.value.value;
  if (waiting) return derive({ state: 'pending', amount, holder: 'result', chain: waiting.value }, [failed, waiting]);
  if (!back) return lost;
  const paid = back.value.refused ? derive('unpaid' as const, [back]) : judgePayout(amount, payout);
  if (!hasValue(paid)) return paid;
  const holder = paid.value === 'paid' ? 'sender' : 'gateway';
  return derive({ state: paid.value, amount, holder, chain: back.value.chain }, [failed, back, paid]);
}

export function judgeFate(trail: Trail): Fate {
  const { envelope, end, answer, lost } = trail;
  const { kind, value } = envelope.value;
  const state = stateOf(trail);
  const ended = end && derive(end.value, [envelope, end]);
  const arrived = ended?.value.refused ? undefined : ended;
  // A result that is followed by itself is the refund of whatever it answers.
  if (kind === RESULT)
    return { state, arrived, refund: value ? refundOf({ ...trail, back: end }, envelope) : undefined };
  if (!ended) return { state };
  if (!answer || !hasValue(answer.outcome)) return { state, arrived, outcome: answer?.outcome ?? lost };
  const outcome = derive(answer.outcome.value, [ended, answer.outcome]);
  const returned = answer.returned && derive(answer.returned.value, [ended, answer.returned]);
  const refund = outcome.value !== 'ok' && value ? refundOf(trail, outcome) : undefined;
  return { state, arrived, outcome, returned, refund };
}

/** The hops that each check stops while it is raised. */
const STOPS: Partial<Record<DiagnosisCode, readonly string[]>> = {
  'batch-too-large': ['checkpointed'],
  'chain-halted': ['checkpointed', 'applied'],
  'parent-halted': ['submitted', 'executed', 'applied'],
  'relayer-stopped': ['submitted', 'executed'],
  'top-down-stuck': ['applied'],
};

/** Whether a check, once raised, keeps a message from one of the hops that lie `ahead` of it on its link. */
export const holdsBack = (code: DiagnosisCode, ahead: readonly string[]): boolean =>
  ahead.some((hop) => STOPS[code]?.includes(hop));
