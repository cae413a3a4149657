/** What a journey means to the person who sent the message. The page and the command say the same. */
import { failureText } from '../../../core/abi/message-failure.ts';
import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { formatAmount } from '../../../core/ipc/coin.ts';
import { describeParty, RESULT, TRANSFER } from '../../../core/ipc/envelope.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, type Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Journey } from './journey.ts';

export interface Statement {
  readonly about: 'progress' | 'outcome' | 'refund' | 'reason';
  readonly text: string;
  readonly evidence: Reading<unknown> | Failure;
}

export interface Vocabulary {
  readonly abis: AbiRegistry;
  /** What to call a chain, given its id. */
  readonly name: (chain: string) => string;
}

/** That the hops there happened, and that those still ahead have not. */
export function progressOf({ hops, waiting, outcome, arrived }: Journey): Reading<unknown> {
  const taken = hops.flatMap((hop) => (hop.state === 'reached' ? [hop.evidence] : []));
  return derive(undefined, waiting && !outcome && !arrived ? [...taken, waiting] : taken);
}

/** Why it failed, if its result is known. */
export const reasonOf = ({ outcome, returned }: Journey, abis: AbiRegistry): string | undefined =>
  hasValue(outcome) && outcome.value !== 'ok' && returned ? failureText(returned.value, abis) : undefined;

/** Why it could not be followed to where it ends. */
const lostSightOf = ({ hops }: Journey): Failure | undefined =>
  hops.flatMap((hop) => (hop.name === 'onward' && hop.state === 'unknown' ? hop.evidence : []))[0];

const heldFor = ({ heldBy }: Journey): string => heldBy.map(({ title }) => `${title}.`).join(' ');

function ofProgress(journey: Journey, { name }: Vocabulary): Statement {
  const { hops, arrived, heldBy } = journey;
  const evidence = progressOf(journey);
  const lost = lostSightOf(journey);
  if (arrived) return { about: 'progress', text: `It reached ${name(formatSubnetId(arrived.value.chain))}.`, evidence };
  if (lost) return { about: 'progress', text: lost.message, evidence: lost };
  const next = hops.find(({ state }) => state === 'waiting')?.text;
  return {
    about: 'progress',
    text: heldBy.length ? `It is stuck. ${heldFor(journey)}` : `It is on its way. ${next}`,
    evidence,
  };
}

function ofOutcome(journey: Journey, { name }: Vocabulary): Statement | undefined {
  const { sent, coin, outcome, arrived, back } = journey;
  const { kind, value, to } = sent.envelope.value;
  const place = name(arrived ? formatSubnetId(arrived.value.chain) : (back[0]?.chain ?? ''));
  if (!outcome) return undefined;
  if (!hasValue(outcome)) {
    const text = `It ${arrived ? `was executed on ${place}` : 'was refused on its way'}, but how it fared is not known. ${outcome.message}`;
    return { about: 'outcome', text, evidence: outcome };
  }
  const paid = `${formatAmount(value, coin)} reached ${describeParty(to).address} on ${place}.`;
  const text = {
    ok: kind === TRANSFER ? paid : `The call succeeded${value ? `, and ${paid}` : ` on ${place}.`}`,
    'actor-error': `It failed at its recipient on ${place}, which got nothing.`,
    'system-error': `The gateway of ${place} refused it, and its recipient got nothing.`,
  }[outcome.value];
  return { about: 'outcome', text, evidence: outcome };
}

const ONLY_CONTRACTS = 'IPC pays a refund only to a contract, and the sender is an account.';

function ofRefund(journey: Journey, { name }: Vocabulary): Statement | undefined {
  const { sent, coin, refund, toAccount, heldBy } = journey;
  const { kind, value, from, to } = sent.envelope.value;
  if (!refund) return undefined;
  const amount = formatAmount(value, coin);
  const say = (...parts: (string | false | undefined)[]): Statement => ({
    about: 'refund',
    text: parts.filter(Boolean).join(' '),
    evidence: refund,
  });
  if (!hasValue(refund))
    return say(`Where its ${amount} is now is not known.`, refund.message, toAccount && ONLY_CONTRACTS);
  const place = name(formatSubnetId(refund.value.chain));
  if (refund.value.state === 'paid') {
    return say(`Its ${amount} was paid back to ${describeParty(kind === RESULT ? to : from).address} on ${place}.`);
  }
  if (refund.value.state === 'unpaid') {
    return say(
      `Its ${amount} was not paid back: it stays in the gateway of ${place}, which does not try again.`,
      toAccount && ONLY_CONTRACTS,
    );
  }
  return say(
    `Its ${amount} has not been paid back: it is in a result that has yet to leave ${place}.`,
    heldBy.length > 0 && `That is stuck. ${heldFor(journey)}`,
    toAccount && `The gateway will keep it: ${ONLY_CONTRACTS}`,
  );
}

/** Where the message and its money are, the most important first. */
export function statementsOf(journey: Journey, vocabulary: Vocabulary): Statement[] {
  const reason = reasonOf(journey, vocabulary.abis);
  return [
    ofOutcome(journey, vocabulary) ?? ofProgress(journey, vocabulary),
    ofRefund(journey, vocabulary),
    reason !== undefined &&
      journey.returned && { about: 'reason' as const, text: `Why: ${reason}`, evidence: journey.returned },
  ].filter((one) => !!one);
}

export interface Status {
  readonly label: string;
  readonly tone: 'good' | 'info' | 'neutral' | 'warn' | 'bad';
  /** All that the label says. */
  readonly evidence: Reading<unknown> | Failure;
}

function plainStatus(journey: Journey): [string, Status['tone']] {
  const { state, outcome, refund, toAccount, arrived, heldBy } = journey;
  if (hasValue(refund) && refund.value.state === 'paid') return ['Failed, refunded', 'warn'];
  if (hasValue(refund) && refund.value.state === 'unpaid') return ['Failed, not refunded', 'bad'];
  if (refund && toAccount) return ['Failed, not refundable', 'bad'];
  if (refund) return [hasValue(refund) ? 'Failed, refund pending' : 'Failed, refund unknown', 'bad'];
  if (hasValue(outcome)) return outcome.value === 'ok' ? ['Delivered', 'good'] : ['Failed', 'bad'];
  if (arrived) return outcome ? ['Arrived, outcome unknown', 'warn'] : ['Arrived', 'good'];
  if (heldBy.length) return ['Stuck', 'bad'];
  return state === 'travelling' ? ['On its way', 'info'] : ['Out of sight', 'neutral'];
}

/** A few words for a tag. Green is for a delivery that is proven from the sending on. */
export function statusOf(journey: Journey): Status {
  const { outcome, refund } = journey;
  const [label, tone] = plainStatus(journey);
  const findings: (Status['evidence'] | undefined)[] = [outcome, refund, lostSightOf(journey)];
  const unknown = findings.find((one) => one && !hasValue(one));
  const known = derive(undefined, [...findings.filter((one) => hasValue(one)), progressOf(journey)]);
  if (known.verdict === 'verified') return { label, tone, evidence: unknown ?? known };
  const doubt = hasValue(outcome) && outcome.verdict === 'verified' ? 'partly unverified' : 'unverified';
  return { label: `${label}, ${doubt}`, tone: tone === 'good' ? 'warn' : tone, evidence: known };
}
