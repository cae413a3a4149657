import { derive, type Reading } from '../../../core/reading.ts';
import { unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Rung } from '../finality/ladder.ts';
import type { Journey } from '../tracker/journey.ts';
import { parseQuery, Tracker } from '../tracker/tracker.ts';
import { describeMessage, type MessageFields, messageFields } from './checkpoint.ts';
import type { Claim } from './claim.ts';
import { openPair } from './pair.ts';

type Hop = { hop: string; chain: string; state: Rung['state']; height?: number; verdict?: string; text: string };

export type MessageResult = {
  messages: (MessageFields & {
    transaction?: string;
    state: Journey['state'];
    /** Only where it is proven. */
    outcome?: string;
    hops: Hop[];
  })[];
};

const hopOf = (rung: Rung): Hop => ({
  hop: rung.name,
  chain: rung.chain,
  state: rung.state,
  height: rung.state === 'reached' ? rung.height : undefined,
  verdict: rung.state === 'waiting' ? undefined : rung.evidence.verdict,
  text: rung.text,
});

/** The journeys as plain data. They are proven only if every hop that was taken is. */
export function summarise(journeys: readonly Journey[]): Reading<MessageResult> {
  const rungs = journeys.flatMap(({ hops, back }) => [...hops, ...back]);
  for (const rung of rungs) {
    if (rung.state === 'unknown' && rung.evidence.verdict === 'refuted') throw new VerdictError(rung.evidence);
  }
  const messages = journeys.map(({ sent, state, outcome, hops, back }) => ({
    ...messageFields(sent.envelope.value),
    transaction: sent.transaction?.value,
    state,
    outcome: outcome?.verdict === 'verified' ? outcome.value : undefined,
    hops: [...hops, ...back].map(hopOf),
  }));
  const evidence = rungs.flatMap((rung): Reading<unknown>[] => {
    if (rung.state === 'unknown') return [{ ...rung.evidence, verdict: 'unverified', value: undefined }];
    return rung.state === 'reached' ? [rung.evidence] : [];
  });
  const outcomes = journeys.flatMap(({ outcome }) => (outcome?.verdict === 'verified' ? [outcome] : []));
  return derive({ messages }, [...evidence, ...outcomes]);
}

const STATES = {
  travelling: 'on its way',
  returning: 'executed, with its result on the way back',
  done: 'done',
  lost: 'not followed to its end',
};

/** The cross-subnet messages that one transaction sent, hop by hop. */
export const messageClaim: Claim<MessageResult> = {
  kind: 'message',
  async prove(context, args) {
    const query = parseQuery(args.hash ?? '');
    const pair = await openPair(context);
    const journeys = await new Tracker({ ...pair, sibling: pair.relatives.chain }).search(query);
    if (!journeys.length)
      throw unavailable('no-message', 'No source shows a recent cross-subnet message from or to that address.');
    return summarise(journeys);
  },
  describe: ({ messages }) => [
    `${messages.length} cross-subnet message${messages.length === 1 ? '' : 's'}`,
    ...messages.flatMap((message) => [
      `${describeMessage(message)}: ${STATES[message.state]}${message.outcome ? `, ${message.outcome}` : ''}`,
      ...message.hops.map(
        ({ hop, verdict = 'waiting', height, chain, text }) =>
          `  ${hop.padEnd(13)}${verdict.padEnd(12)}${height === undefined ? text : `block ${height} of ${chain}`}`,
      ),
    ]),
  ],
};
