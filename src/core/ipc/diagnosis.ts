/**
 * What is stuck, in plain words. Subnets differ a hundredfold in block time and period, so each
 * limit is a multiple of the chains' own pace. A diagnosis is a judgement of proven figures, and is
 * not itself proven. Where a rule finds nothing, it gives a sentence that says what it saw.
 */

export const DIAGNOSIS_CODES = [
  'app-hash-conflict',
  'parent-hash-conflict',
  'batch-too-large',
  'chain-halted',
  'parent-halted',
  'f3-stalled',
  'relayer-stopped',
  'top-down-stuck',
  'signing-power-low',
  'validator-change-waiting',
  'execution-mismatch',
] as const;

export type DiagnosisCode = (typeof DIAGNOSIS_CODES)[number];

/** Something that would explain a diagnosis. */
export interface Cause {
  readonly code: string;
  /** Whether there is evidence for it, rather than only none against it. */
  readonly seen: boolean;
  readonly text: string;
  readonly advice: string;
}

export interface Diagnosis {
  readonly code: DiagnosisCode;
  readonly severity: 'alarm' | 'warning';
  readonly title: string;
  /** What was seen, and what follows from it. */
  readonly detail: string;
  /** What an operator can do. */
  readonly advice: string;
  readonly causes?: readonly Cause[];
}

export interface Pace {
  /** The usual time between blocks. */
  readonly subnetMs: number;
  readonly parentMs: number;
  readonly period: number;
}

/** How long each thing may stand still, in milliseconds, before it counts as stuck. */
export function patience({ subnetMs, parentMs, period }: Pace): Record<'relayer' | 'topDown' | 'change', number> {
  // A relayer needs three transactions for a checkpoint, and each waits for parent blocks.
  const parentRoundTrip = 10 * parentMs;
  return {
    relayer: Math.max((period * subnetMs) / 2, parentRoundTrip),
    topDown: Math.max(8 * subnetMs, parentRoundTrip),
    // A change goes down, waits for the next checkpoint, and comes up again with it.
    change: 2 * period * subnetMs + 2 * parentRoundTrip,
  };
}

/** The median gap between ascending times, which a few slow blocks do not move. */
export function usualInterval(times: readonly number[]): number | undefined {
  const gaps = times.slice(1).map((time, i) => time - (times[i] as number));
  return gaps.length ? Math.max(1, gaps.sort((a, b) => a - b)[(gaps.length - 1) >> 1] as number) : undefined;
}

export function roughly(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

export const count = (n: number, thing: string): string => `${n} ${thing}${n === 1 ? '' : 's'}`;

export interface Liveness {
  readonly height: number;
  readonly ageMs: number;
  readonly intervalMs: number;
}

/** How long a chain's newest block speaks for the present. */
export const freshFor = (intervalMs: number): number => Math.max(10 * intervalMs, 60_000);

export function diagnoseHalt(chain: 'subnet' | 'parent', { height, ageMs, intervalMs }: Liveness): Diagnosis {
  const seen = `No source has a block after ${height}, which is ${roughly(ageMs)} old; one usually comes every ${roughly(Math.max(1000, intervalMs))}.`;
  return chain === 'subnet'
    ? {
        code: 'chain-halted',
        severity: 'alarm',
        title: 'The subnet has halted',
        detail: `${seen} Nothing new can become final.`,
        advice:
          'Check that validators with more than 2/3 of the power are running. A second source rules out one stale node.',
      }
    : {
        code: 'parent-halted',
        severity: 'warning',
        title: 'The parent is not advancing',
        detail: `${seen} Checkpoints cannot land, and no funds can come down.`,
        advice: "Check the parent's source first, then the parent itself.",
      };
}

/** F3 finalises a tipset within a few epochs. This many make half an hour on Filecoin. */
export const F3_PATIENCE_EPOCHS = 60;

export interface CertificateFacts {
  readonly instance: number;
  /** The epoch that it finalises. */
  readonly height: number;
  readonly ageMs: number;
  readonly head: number;
}

export function diagnoseF3({ instance, height, ageMs, head }: CertificateFacts): Diagnosis | string {
  const newest = `The newest F3 certificate, of instance ${instance}, finalises epoch ${height}, which is ${roughly(ageMs)} old.`;
  if (head - height <= F3_PATIENCE_EPOCHS) return newest;
  return {
    code: 'f3-stalled',
    severity: 'warning',
    title: 'F3 has stalled',
    detail: `${newest} The parent has gone on to ${head}, and no certificate proves those epochs final.`,
    advice:
      'A second source rules out one node that has lost F3. Until it resumes, Filecoin settles by its slower rule, which takes up to 900 epochs.',
  };
}

export interface RelayerFacts {
  /** The oldest checkpoint that the parent has not finished with, and the step that it waits for. */
  readonly checkpoint: number;
  readonly step: 'submitted' | 'recorded' | 'executed';
  /** For how long, in words. */
  readonly waited: string;
  readonly checkpoints: number;
  /** Unknown where the subnet's state cannot be read. */
  readonly messages?: number;
}

export function diagnoseRelayer(facts: RelayerFacts): Diagnosis {
  const step = {
    submitted: 'to be submitted',
    recorded: 'for its breakdown',
    executed: 'for its messages to be executed',
  };
  const messages = facts.messages === undefined ? 'any messages in them' : count(facts.messages, 'message');
  const held = `${count(facts.checkpoints, 'checkpoint')} and ${messages}`;
  return {
    code: 'relayer-stopped',
    severity: 'alarm',
    title: 'The relayer has stopped',
    detail: `Checkpoint ${facts.checkpoint} has waited ${facts.waited} ${step[facts.step]} on the parent. ${held} are waiting; nothing is lost.`,
    advice:
      'Anyone may run a relayer: start one with `ipc-cli checkpoint relayer`, or check the balance of the one that ran.',
  };
}

/** A validator counts as out once it has signed none of this many blocks in a row. */
export const MISSED_BLOCKS = 5;

export interface Signer {
  readonly name: string;
  readonly power: bigint;
  readonly out: boolean;
}

export function diagnoseSigning(signers: readonly Signer[]): Diagnosis | string {
  const sum = (some: readonly Signer[]): bigint => some.reduce((power, signer) => power + signer.power, 0n);
  const [out, present] = [signers.filter((signer) => signer.out), signers.filter((signer) => !signer.out)];
  const [total, signing] = [sum(signers), sum(present)];
  if (signing === total) return `Every validator signed within the last ${MISSED_BLOCKS} blocks.`;
  const largest = present.map(({ power }) => power).sort((a, b) => Number(b - a))[0] ?? 0n;
  const survivesOneMore = (power: bigint): boolean => 3n * (power - largest) > 2n * total;
  const newlyFragile = survivesOneMore(total) && !survivesOneMore(signing);
  const names = out.length > 3 ? `${out.length} validators` : out.map(({ name }) => name).join(', ');
  const seen = `${names} signed none of the last ${MISSED_BLOCKS} blocks, which leaves ${(100n * signing) / total}% of the power.`;
  // At 5/6, half of the margin above 2/3 is gone.
  if (!newlyFragile && 6n * signing > 5n * total) return seen;
  return {
    code: 'signing-power-low',
    severity: 'warning',
    title: 'Signing power is close to 2/3',
    detail: `${seen} ${survivesOneMore(signing) ? 'At 2/3 the subnet halts.' : 'One more failure can halt the subnet.'}`,
    advice: 'Bring the missing validators back, or remove their power on the parent.',
  };
}

export interface ChangeFacts {
  /** The oldest change that the parent has not confirmed. */
  readonly number: number;
  readonly changes: number;
  readonly stage: 'parent' | 'subnet' | 'applied';
}

export function diagnoseChange(facts: ChangeFacts, pace: Pace): Diagnosis {
  const [where, advice] = {
    parent: ['The subnet has not heard of it yet.', 'It comes down with top-down finality.'],
    subnet: ['The subnet has it, and has not applied it.', 'The next checkpoint applies it.'],
    applied: ['The subnet has applied it, and the parent has not been told.', 'It goes up with the relayer.'],
  }[facts.stage] as [string, string];
  return {
    code: 'validator-change-waiting',
    severity: 'warning',
    title: 'A validator change awaits confirmation',
    detail: `Change ${facts.number}${facts.changes > 1 ? `, the oldest of ${facts.changes},` : ''} was made on the parent over ${roughly(patience(pace).change)} ago. ${where}`,
    advice,
  };
}

export function diagnoseConflict(code: 'app-hash-conflict' | 'parent-hash-conflict', detail: string): Diagnosis {
  return {
    code,
    severity: 'alarm',
    title:
      code === 'app-hash-conflict'
        ? 'The parent holds another history of this subnet'
        : 'The subnet follows another parent chain',
    detail,
    advice:
      'Move no funds. Check both trust roots: if they are right, validators have signed for two different chains.',
  };
}
