/** The result that a gateway sent back. A subnet stores its own. A parent does not, so there it is deduced. */
import { returnedFor } from '../../../core/abi/message-failure.ts';
import { type Envelope, type Outcome, outcomeOf, RESULT, subnetIdOf, tracingId } from '../../../core/ipc/envelope.ts';
import type { Answer } from '../../../core/ipc/fate.ts';
import { batchHeightOf } from '../../../core/ipc/gateway.ts';
import { type Exchange, outcomeByValue, resultsFor } from '../../../core/ipc/results.ts';
import { type Refusal, turnAt } from '../../../core/ipc/route.ts';
import { derive, ifAvailable, mapValue, type Reading, unproven } from '../../../core/reading.ts';
import { type Failure, type Reason, refuted, unverified } from '../../../core/verdict.ts';
import { readOnParent } from '../finality/on-parent.ts';
import { queuedLately } from '../finality/recent.ts';
import { eventsDown, queuedIn } from '../finality/sent.ts';
import { readCheckpoint } from '../reads/checkpoint.ts';
import type { Departure, Landing } from './crossing.ts';
import { heightOf, readRefusal } from './passage.ts';

export interface Reply extends Answer {
  /** That the result was sent. */
  readonly evidence: Reading<unknown>;
  readonly departure: Departure;
}

/** The most batches that one parent block may have had before it, for its figures to be worked out. */
const MAX_OPEN_BATCHES = 8;

const unknown = (message: string): Failure => ({ verdict: 'unavailable', reason: 'outcome-unknown', message });

/** A subnet's circulating supply on its parent counts all value that leaves or enters it. */
async function readExchange(landing: Landing, own: Envelope): Promise<Reading<Exchange> | undefined> {
  const { chain, parent, onParent } = landing.link;
  const { id, period } = onParent.value;
  const at = heightOf(landing);
  const [before, after] = await Promise.all([readOnParent(parent, id, at - 1), readOnParent(parent, id, at)]);
  const [was, is] = [before.value, after.value];
  const recordedNow = (is.recorded - was.recorded) / period;
  if (was.unexecuted.length + recordedNow > MAX_OPEN_BATCHES) return undefined;
  const open = [...was.unexecuted, ...Array.from({ length: recordedNow }, (_, i) => is.recorded - i * period)];
  const batches = await Promise.all(open.map((height) => readCheckpoint(chain, height)));
  const due = batches
    .flatMap(({ value }) => value.messages.map(({ envelope }) => envelope))
    .filter(({ localNonce }) => localNonce >= was.appliedUp);
  const executed = due.filter(({ localNonce }) => localNonce < is.appliedUp);
  // A result that comes out of order lowers the supply, and is neither counted nor answered.
  const mayHideValue = due.some(
    ({ localNonce, kind, value }) => localNonce >= is.appliedUp && kind === RESULT && value,
  );
  if (mayHideValue || executed.length !== is.appliedUp - was.appliedUp) return undefined;

  const [delivered, refused, checks]: [bigint[], bigint[], Reading<unknown>[]] = [[], [], []];
  for (const { kind, localNonce, to, value } of executed) {
    if (kind === RESULT || localNonce === own.localNonce) continue;
    const turn = turnAt(landing.here, subnetIdOf(to.subnetId));
    const refusal = turn.way === 'deliver' ? undefined : await readRefusal(landing, turn);
    if (refusal) checks.push(refusal);
    if (!refusal || refusal.value) (refusal ? refused : delivered).push(value);
  }
  const value = executed.reduce((sum, one) => sum + one.value, is.circulating - was.circulating);
  const sent = { count: is.sentDown - was.sentDown, value };
  return derive({ delivered, refused, sent }, [...batches, before, after, ...checks]);
}

async function provenByValue(landing: Landing, own: Envelope): Promise<Reading<Outcome['outcome']> | undefined> {
  const exchange = own.value ? await ifAvailable(readExchange(landing, own)) : undefined;
  const outcome = exchange && outcomeByValue(own.value, exchange.value);
  if (!exchange || !outcome) return undefined;
  const { count, value } = exchange.value.sent;
  return derive(outcome, [exchange], {
    check: outcome === 'ok' ? 'no-refund' : 'refund-sent',
    message: `By the subnet's nonce and circulating supply, what parent block ${landing.height} sent back ${outcome === 'ok' ? 'leaves no room for' : 'must include'} the value of message ${own.localNonce}.`,
    facts: { sentBack: `${value}`, messages: count },
  });
}

async function answerOnParent(landing: Landing, own: Envelope, refusal?: Reading<Refusal>): Promise<Answer> {
  if (refusal) return { outcome: derive('system-error', [refusal]), returned: mapValue(refusal, returnedFor) };
  const certain = await provenByValue(landing, own);
  if (certain?.value === 'ok') return { outcome: certain };
  const events = await eventsDown(landing.host, landing.link.onParent.value, heightOf(landing));
  const id = tracingId(own);
  const told = events.value.map(({ envelope }) => outcomeOf(envelope)).find((outcome) => outcome?.id === id);
  if (!told || (certain && certain.value !== told.outcome))
    return { outcome: certain ?? unknown('No source shows the result that the parent sent back.') };
  const byEvent = <T>(value: T, reason: Reason, what: string): Reading<T> =>
    events.verdict === 'verified'
      ? derive(value, [events])
      : unproven(
          value,
          reason,
          `The parent stores no result: only an event tells ${what}, and nothing proves that event.`,
        );
  return {
    outcome: certain ?? byEvent(told.outcome, 'outcome-from-event', 'the outcome'),
    returned: told.outcome === 'ok' ? undefined : byEvent(told.returned, 'reason-from-event', 'why it failed'),
  };
}

async function replyOfParent(landing: Landing, own: Envelope, refusal?: Reading<Refusal>): Promise<Reply> {
  const evidence = derive(undefined, refusal ? [landing.evidence, refusal] : [landing.evidence], {
    check: 'result-rule',
    message: 'A gateway answers every transfer and call that it executes with a result, in the same block.',
  });
  const { subnet } = landing.departure;
  const departure = { direction: 'down', subnet, height: heightOf(landing), sent: [evidence] } as const;
  return { ...(await answerOnParent(landing, own, refusal)), evidence, departure };
}

/** Any of `results` may be the one. The last of them is the last to get back. */
function replyFrom(landing: Landing, checkpoint: number, results: Reading<readonly Envelope[]>): Reply {
  const said = results.value.map((result) => outcomeOf(result) as Outcome);
  const agreed = <K extends keyof Outcome>(field: K): Reading<Outcome[K]> | undefined =>
    new Set(said.map((one) => one[field])).size === 1 ? derive((said[0] as Outcome)[field], [results]) : undefined;
  const outcome = agreed('outcome');
  const envelope = mapValue(results, (all) => all.at(-1) as Envelope);
  return {
    outcome: outcome ?? unknown('Equal messages fared differently in that block, and nothing tells which one this is.'),
    returned: outcome && agreed('returned'),
    evidence: results,
    departure: { direction: 'up', subnet: landing.here, checkpoint, envelope },
  };
}

/** Where no state tells the block that applied it, the gateway's newest storage may still hold its result. */
async function replyFromBatches(landing: Landing, own: Envelope): Promise<Reply | undefined> {
  const id = tracingId(own);
  const [newest] = (await queuedLately(landing.link, (one) => outcomeOf(one)?.id === id, 1)).found;
  const doubt =
    'A stored result names such a message, and no source has the old states that tell it from an equal one.';
  return newest && replyFrom(landing, newest.batch, unproven([newest.envelope], 'result-not-matched', doubt));
}

async function replyOfSubnet(landing: Landing, own: Reading<Envelope>): Promise<Reply> {
  const { link, step, nonces, departure, evidence } = landing;
  const stored = landing.height === undefined ? await replyFromBatches(landing, own.value) : undefined;
  if (stored) return stored;
  const height = heightOf(landing);
  const queued = await queuedIn(link.chain, height);
  const results = step ? resultsFor(own.value, queued.value, step, nonces) : [];
  if (!results.length) {
    const forged = own.verdict !== 'verified' && own.reason === 'message-from-event' && evidence.verdict === 'verified';
    throw (forged ? refuted : unverified)(
      'message-event-forged',
      'The subnet applied all that its parent sent in that block and answered no such message, so it was never sent.',
      departure.direction === 'down' ? { height: departure.height } : undefined,
    );
  }
  const named = derive(results, [evidence, queued], {
    check: 'result-names-message',
    message: `A result that the subnet's gateway queued in block ${height} names the hash of exactly this message.`,
  });
  return replyFrom(landing, batchHeightOf(height, link.subnet.value.period), named);
}

/** How the gateway at which `own` ended answered it. */
export function readReply(landing: Landing, own: Reading<Envelope>, refusal?: Reading<Refusal>): Promise<Reply> {
  const { departure } = landing;
  return departure.direction === 'up'
    ? replyOfParent(landing, departure.envelope.value, refusal)
    : replyOfSubnet(landing, own);
}
