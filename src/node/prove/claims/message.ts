import { AbiRegistry } from '../../../core/abi/registry.ts';
import { ethHex } from '../../../core/bytes.ts';
import { displayAddress } from '../../../core/fvm/address.ts';
import { type Coin, formatAmount } from '../../../core/ipc/coin.ts';
import { tracingId } from '../../../core/ipc/envelope.ts';
import type { Refund } from '../../../core/ipc/fate.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { type Answer, derive, hasValue, mapValue, type Reading } from '../../../core/reading.ts';
import { type Failure, InputError, unavailable, type Verdict } from '../../../core/verdict.ts';
import type { Rung } from '../finality/ladder.ts';
import { foreseeSending } from '../tracker/foresee.ts';
import type { Journey } from '../tracker/journey.ts';
import { parseQuery, type Tracked, Tracker } from '../tracker/tracker.ts';
import { reasonOf, statementsOf, statusOf } from '../tracker/words.ts';
import { type MessageFields, messageFields } from './checkpoint.ts';
import type { Claim, ClaimArgs } from './claim.ts';
import { openPair } from './pair.ts';

type Hop = { hop: string; chain: string; state: Rung['state']; height?: number; verdict?: Verdict; text: string };

/** The fields are described in docs/messages.md. */
export type TrackedMessage = MessageFields & {
  id: string;
  coin: Coin;
  transaction?: string;
  state: Journey['state'];
  status: string;
  summary: string[];
  outcome?: string;
  outcomeVerdict?: Verdict;
  returned?: string;
  returnedVerdict?: Verdict;
  reason?: string;
  reasonVerdict?: Verdict;
  refund?: Refund['state'];
  refundVerdict?: Verdict;
  refundAmount?: string;
  refundHolder?: Refund['holder'];
  refundChain?: string;
  stuck?: { code: string; title: string; detail: string }[];
  hops: Hop[];
};

export type MessageResult = {
  /** The transaction or address that was asked about. */
  query?: string;
  messages: TrackedMessage[];
  missing?: string[];
  unsearched?: number;
};

export function plainMessage(journey: Journey, abis: AbiRegistry): TrackedMessage {
  const { sent, coin, state, outcome, returned, refund, waiting, heldBy, hops, back } = journey;
  const reason = reasonOf(journey, abis);
  const money = hasValue(refund) ? refund.value : undefined;
  return {
    ...messageFields(sent.envelope.value),
    id: tracingId(sent.envelope.value),
    coin,
    transaction: sent.transaction?.value,
    state,
    status: statusOf(journey).label,
    summary: statementsOf(journey, { abis, name: (id) => id }).map(({ text, evidence }) =>
      'value' in evidence && evidence.verdict !== 'verified' ? `[unverified] ${text}` : text,
    ),
    outcome: hasValue(outcome) ? outcome.value : undefined,
    outcomeVerdict: outcome?.verdict,
    returned: returned?.value,
    returnedVerdict: returned?.verdict === 'unverified' ? returned.verdict : undefined,
    reason,
    reasonVerdict: reason === undefined ? undefined : returned?.verdict,
    refund: money?.state,
    refundVerdict: refund?.verdict,
    refundAmount: refund && `${sent.envelope.value.value}`,
    refundHolder: money?.holder,
    refundChain: money && formatSubnetId(money.chain),
    stuck: heldBy.length ? heldBy.map(({ code, title, detail }) => ({ code, title, detail })) : undefined,
    hops: [...hops, ...back].map((rung) => ({
      hop: rung.name,
      chain: rung.chain,
      state: rung.state,
      height: rung.state === 'reached' ? rung.height : undefined,
      verdict: (rung.state === 'waiting' ? waiting : rung.evidence)?.verdict,
      text: rung.text,
    })),
  };
}

type Finding = Reading<unknown> | Failure;

const hopFindings = ({ hops, back, waiting }: Journey): (Finding | undefined)[] => [
  ...[...hops, ...back].map((rung) => (rung.state === 'waiting' ? undefined : rung.evidence)),
  waiting,
];

/** A gap in an answer makes it unverified, and the rest is still shown. */
function asReading(finding: Finding): Reading<unknown> {
  return hasValue(finding) ? finding : { ...finding, verdict: 'unverified', value: undefined };
}

const NOT_IN_FILE: Failure = {
  verdict: 'unavailable',
  reason: 'outcome-unknown',
  message: 'This evidence file was made without the proof of it.',
};

/** The first evidence files proved the hops alone. Of the rest they give what they happen to prove. */
function provenOnly(journey: Journey): Journey {
  const kept = <T>(finding: Reading<T> | Failure | undefined) =>
    finding && (finding.verdict === 'verified' ? finding : NOT_IN_FILE);
  const { outcome, returned, refund } = journey;
  return {
    ...journey,
    outcome: kept(outcome),
    returned: returned?.verdict === 'verified' ? returned : undefined,
    refund: outcome?.verdict === 'verified' ? kept(refund) : undefined,
  };
}

/** No source and no wait can prove why a message failed on a CometBFT parent, and no value depends on it. */
const isAside = (returned: Journey['returned']): boolean =>
  returned?.verdict === 'unverified' && returned.reason === 'reason-from-event';

/** The journeys as plain data. They are proven only if all that is said of them is, but for asides, and nothing is missing. */
export function summarise({ journeys, gaps, unsearched }: Tracked, abis = new AbiRegistry()): Answer<MessageResult> {
  const findings = journeys.flatMap((one) => [
    ...hopFindings(one),
    one.outcome,
    one.refund,
    isAside(one.returned) ? undefined : one.returned,
  ]);
  const result = {
    messages: journeys.map((journey) => plainMessage(journey, abis)),
    missing: gaps.length ? gaps.map(({ message }) => message) : undefined,
    unsearched: unsearched || undefined,
  };
  const said = [...gaps, ...findings].filter((one): one is Finding => one !== undefined && one !== NOT_IN_FILE);
  const lie = said.find((one): one is Failure => one.verdict === 'refuted');
  return lie ? { ...lie, value: result } : derive(result, said.map(asReading));
}

/** What to ask `messageClaim`. Evidence files without the edition were made before it asked for refunds. */
export const messageArgs = (query: string): ClaimArgs => ({ hash: query, edition: '2' });

/** What to ask while waiting. A search by address finds other messages as time passes, and proves no list whole. */
export function arrivalArgs(query: string): ClaimArgs {
  if ('hash' in parseQuery(query)) return messageArgs(query);
  throw new InputError('To wait for a message, give the hash of the transaction that sent it, not an address.');
}

/** The cross-subnet messages of a transaction or an address: where each is, and where its value is. */
export const messageClaimWith = (abis?: AbiRegistry): Claim<MessageResult> => ({
  kind: 'message',
  async prove(context, args) {
    const query = parseQuery(args.hash ?? '');
    if ('hash' in query) foreseeSending(await context.chain(), await context.parent(), query.hash);
    const tracked = await new Tracker({ ...(await openPair(context)), heardAt: context.heardAt }).search(query);
    if (!tracked.journeys.length && !tracked.gaps.length)
      throw unavailable('no-message', 'No source shows a recent cross-subnet message from or to that address.');
    const isFirstEdition = context.heardAt !== undefined && args.edition === undefined && 'hash' in query;
    const summary = summarise(
      isFirstEdition ? { journeys: tracked.journeys.map(provenOnly), gaps: [], unsearched: 0 } : tracked,
      abis,
    );
    const value = { query: 'hash' in query ? ethHex(query.hash) : displayAddress(query.address), ...summary.value };
    return summary.verdict === 'verified' ? mapValue(summary, () => value) : { ...summary, value };
  },
  describe: ({ query, messages, missing = [], unsearched }) => [
    `${messages.length} cross-subnet message${messages.length === 1 ? '' : 's'}${messages.length === 1 ? `: ${messages[0]?.status}` : ''}`,
    `for ${query}`,
    ...messages.flatMap((message) => [
      `${message.kind} of ${formatAmount(message.value, message.coin)} from ${message.from} to ${message.to} on ${message.toSubnet}${messages.length === 1 ? '' : `: ${message.status}`}`,
      ...[...message.summary, ...(message.stuck ?? []).map(({ detail }) => detail)].map((line) => `  ${line}`),
      ...message.hops.map(
        ({ hop, state, verdict, height, chain, text }) =>
          `    ${hop.padEnd(13)}${(state === 'waiting' ? state : (verdict ?? '')).padEnd(12)}${height === undefined ? text : `block ${height} of ${chain}`}`,
      ),
    ]),
    ...missing.map((line) => `The list may be short: ${line}`),
    ...(unsearched ? [`${unsearched} more messages, results included, lie beyond this search.`] : []),
  ],
});

export const messageClaim: Claim<MessageResult> = messageClaimWith();
