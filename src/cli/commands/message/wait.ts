import type { Answer } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import { parseDuration } from '../../../node/facade/basics.ts';
import type { Claim } from '../../../node/facade/claims.ts';
import { delivered, type Goal, type Shortfall } from '../../../node/facade/explorer.ts';
import { answerNow, waitUntil } from '../../../node/facade/library.ts';
import { arrivalArgs, type MessageResult } from '../../../node/facade/messages.ts';
import type { ReadingFlags } from '../../flags.ts';
import type { CliNetwork } from '../../network.ts';
import { report, reportGoal, warn } from '../../output.ts';
import { proveClaim, withNetwork } from '../../reading.ts';

export interface WaitFlags extends ReadingFlags {
  readonly wait?: boolean;
  readonly timeout?: string;
}

const NOT_IN_EVIDENCE: Shortfall = {
  verdict: 'unavailable',
  reason: 'outcome-unknown',
  message: 'It succeeded, but the sources did not give the proof again, so the evidence file does not show it.',
};

function stateOf(answer: Answer<MessageResult> | Failure): string {
  const said = 'value' in answer ? answer.value.messages.map(({ summary }) => summary[0]) : [];
  return [...said, ...(answer.verdict === 'verified' ? [] : [`(${answer.verdict}: ${answer.message})`])].join(' ');
}

/** Says on standard error what it waits for, whenever that changes. */
function narrated(): Goal<MessageResult> {
  let said: string | undefined;
  return (answer) => {
    const [found, state] = [delivered(answer), stateOf(answer)];
    const gist = state.replace(/\d+/g, '');
    if (found === 'not yet' && gist !== said) warn(`waiting: ${state}`);
    said = gist;
    return found;
  };
}

export async function waitForDelivery(claim: Claim<MessageResult>, query: string, flags: WaitFlags): Promise<void> {
  const args = arrivalArgs(query);
  const timeoutMs = flags.timeout === undefined ? undefined : parseDuration(flags.timeout, '--timeout');
  let shortfall: Shortfall | undefined;
  async function wait(network: CliNetwork): Promise<Answer<MessageResult> | Failure> {
    const waited = await waitUntil(() => answerNow(network.fleet, claim, args), narrated(), { timeoutMs });
    shortfall = waited.shortfall;
    const last = waited.last ?? (shortfall as Failure);
    if (flags.export === undefined || !('value' in last)) return last;
    const exported = await proveClaim(network, claim, args, flags);
    if (delivered(exported) !== 'met') shortfall ??= NOT_IN_EVIDENCE;
    return exported;
  }
  const checked = await withNetwork(flags, wait, true);
  const isNews = checked.verdict === 'verified' || checked.reason !== shortfall?.reason;
  reportGoal(() => report(checked, claim.describe, flags), isNews ? shortfall : undefined);
}
