import type { DiagnosisCode } from '../../../core/ipc/diagnosis.ts';
import type { Check } from '../../../core/ipc/health.ts';
import { formatSubnetId, parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { type Answer, derive, hasValue } from '../../../core/reading.ts';
import { InputError } from '../../../core/verdict.ts';
import { type Basis, FINAL_BY } from '../../client/parent.ts';
import { figuresOf } from '../finality/link.ts';
import { type FinalityReport, readReport } from '../finality/report.ts';
import type { Claim, ClaimContext } from './claim.ts';
import { legacyFinality } from './legacy-finality.ts';
import { describeTraits, type Figures, foreseeTraits, type Traits, withTraits } from './traits.ts';

type CheckDetail = {
  readonly outcome: Check['outcome'];
  readonly detail: string;
  /** Why it is unknown, or why what raised it is unproven. */
  readonly reason?: string;
  readonly severity?: 'alarm' | 'warning';
  readonly title?: string;
  readonly advice?: string;
  readonly causes?: readonly { code: string; seen: boolean; text: string; advice: string }[];
  /** The block that was judged, and its age in seconds. */
  readonly judged?: { chain: string; height: number; age: number };
};

/** A figure that could not be read is absent, and the verdict says why. */
export type FinalityResult = Partial<Figures> &
  Traits & {
    readonly subnet?: string;
    readonly checkpointDue?: number;
    readonly parentFinal?: number;
    readonly restsOn?: Basis;
    readonly checks: { readonly [Code in DiagnosisCode]?: Check['outcome'] };
    readonly checkDetails: { readonly [Code in DiagnosisCode]?: CheckDetail };
  };

function detailOf(check: Check, now: number): CheckDetail {
  const { outcome, detail, asOf } = check;
  const judged = asOf && {
    chain: asOf.chain,
    height: asOf.height,
    age: Math.max(0, Math.round((now - asOf.time) / 1000)),
  };
  if (check.outcome !== 'raised')
    return { outcome, detail, reason: 'reason' in check ? check.reason : undefined, judged };
  const { severity, title, advice, causes, unproven: reason } = check;
  return { outcome, severity, title, detail, advice, causes, reason, judged };
}

function resultOf({ subnet, link, parentFinal, restsOn, checks }: FinalityReport, now: number): FinalityResult {
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  return {
    ...(own && { subnet: formatSubnetId(own.id), committed: own.height + 1, checkpointed: own.checkpointed }),
    ...('subnet' in link ? figuresOf(link) : own && { parentFinality: own.parentFinality }),
    ...(hasValue(parentFinal) && { parentFinal: parentFinal.value, restsOn }),
    checks: Object.fromEntries(checks.map(({ code, outcome }) => [code, outcome])),
    checkDetails: Object.fromEntries(checks.map((check) => [check.code, detailOf(check, now)])),
  };
}

async function prove(context: ClaimContext): Promise<Answer<FinalityResult>> {
  const subnetId = context.subnetId === undefined ? undefined : parseSubnetId(context.subnetId);
  const [chain, parent] = [await context.chain(), await context.parent()];
  foreseeTraits(chain);
  const report = await readReport({ chain, parent, subnetId, heardAt: context.heardAt });
  const { subnet, link, parentFinal } = report;
  const value = resultOf(report, chain.now());
  if ('reason' in link && link.reason === 'root-chain')
    throw new InputError(`${value.subnet} is a root chain, which has no parent.`);
  if ('reason' in subnet && subnet.reason === 'legacy-app-hash') return legacyFinality(context, value);
  if ('reason' in link) return { ...link, value };
  const answer = hasValue(parentFinal) ? derive(value, [link.onParent, parentFinal]) : { ...parentFinal, value };
  return withTraits(answer, link, context.relatives);
}

/** One line for each check. Those that are unknown for one cause share a line. */
function describeChecks({ checkDetails }: FinalityResult): string[] {
  const lines = new Map<string, { outcome: string; codes: string[]; text: string }>();
  for (const outcome of ['raised', 'unknown', 'clear'] as const) {
    for (const [code, check] of Object.entries(checkDetails)) {
      if (check.outcome !== outcome) continue;
      const text = check.title ? `${check.title}${check.reason ? ", by a source's word" : ''}.` : check.detail;
      lines.set(text, { outcome, text, codes: [...(lines.get(text)?.codes ?? []), code] });
    }
  }
  return [...lines.values()].map(({ outcome, codes, text }) => `${outcome.padEnd(8)}${codes.join(', ')}: ${text}`);
}

function summaryOf({ subnet = 'The subnet', parentFinal, checks }: FinalityResult): string {
  const final =
    parentFinal === undefined
      ? 'not known to be parent-final'
      : parentFinal
        ? `parent-final up to block ${parentFinal}`
        : 'not yet parent-final at any block';
  const tally = (['raised', 'unknown'] as const).flatMap((outcome) => {
    const checksSo = Object.values(checks).filter((one) => one === outcome).length;
    return checksSo ? `${checksSo} ${outcome}` : [];
  });
  return `${subnet} is ${final}; checks: ${tally.join(', ') || 'all clear'}`;
}

function describe(result: FinalityResult): string[] {
  const { parentFinality, parentHeight, pendingMessages, pendingTopDown, restsOn } = result;
  const rows = {
    committed: result.committed,
    checkpointed: result.checkpointed,
    'checkpoint due': result.checkpointDue,
    submitted: result.submitted,
    recorded: result.recorded,
    'final by': result.parentFinal && restsOn ? FINAL_BY[restsOn] : undefined,
    // Filecoin's newest proven state lies one tipset below the anchor.
    'parent finality':
      parentHeight === undefined || parentHeight < (parentFinality ?? 0)
        ? parentFinality
        : `${parentFinality} of ${parentHeight}`,
    messages:
      pendingMessages === undefined ? undefined : `${pendingMessages} waiting to go up, ${pendingTopDown} to come down`,
  };
  return [
    summaryOf(result),
    ...Object.entries(rows).flatMap(([label, figure]) => (figure === undefined ? [] : `${label.padEnd(17)}${figure}`)),
    ...describeTraits(result),
    ...describeChecks(result),
  ];
}

/** How far a subnet's blocks and messages have come, each side at its newest provable state, and what is stuck. */
export const finalityClaim: Claim<FinalityResult> = { kind: 'finality', prove, describe };
