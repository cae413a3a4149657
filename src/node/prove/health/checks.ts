/** Runs every health check on one moment. A check that fails is unknown, and takes no other with it. */
import type { WaitingBatch } from '../../../core/ipc/batch.ts';
import { DIAGNOSIS_CODES, type DiagnosisCode } from '../../../core/ipc/diagnosis.ts';
import { type Check, checksAt, inapplicable, unknownCheck } from '../../../core/ipc/health.ts';
import { type Failure, failureOf } from '../../../core/verdict.ts';
import type { Signing } from '../finality/signing.ts';
import { checkExecution } from './execution.ts';
import { legacyRules } from './legacy.ts';
import { checkAppHash, checkChanges, checkParentHash } from './link.ts';
import { checkF3, checkParentHalt, checkSubnetHalt } from './liveness.ts';
import { type Moment, need } from './moment.ts';
import { checkBatch, checkSigning } from './own.ts';
import { checkRelayer } from './relayer.ts';
import { checkTopDown } from './top-down.ts';

/** What the report shows as figures too. */
export interface OwnFacts {
  readonly votes: readonly Signing[] | Failure;
  readonly batch: WaitingBatch | Failure;
}

const ON_ROOT_CHAINS: readonly DiagnosisCode[] = ['chain-halted', 'signing-power-low', 'execution-mismatch'];

/** One check for each code, in their order, but for re-execution where audit mode is off. */
export async function runChecks(moment: Moment, { votes, batch }: OwnFacts): Promise<Check[]> {
  const f3 = async (): Promise<Check['outcome']> => (await run('f3-stalled'))?.outcome ?? 'unknown';
  const rules: Record<DiagnosisCode, () => Check | Promise<Check | undefined>> = {
    'app-hash-conflict': () => checkAppHash(moment),
    'parent-hash-conflict': () => checkParentHash(moment),
    'batch-too-large': () => checkBatch(moment, need(batch)),
    'chain-halted': () => checkSubnetHalt(moment),
    'parent-halted': () => checkParentHalt(moment),
    'f3-stalled': () => checkF3(moment),
    'relayer-stopped': () => checkRelayer(moment),
    'top-down-stuck': () => checkTopDown(moment, f3),
    'signing-power-low': () => checkSigning(moment, need(votes)),
    'validator-change-waiting': () => checkChanges(moment),
    'execution-mismatch': () => checkExecution(moment),
    ...(moment.legacy && legacyRules(moment, moment.legacy, f3)),
  };
  const isRoot = 'reason' in moment.link && moment.link.reason === 'root-chain';
  async function run(code: DiagnosisCode): Promise<Check | undefined> {
    if (isRoot && !ON_ROOT_CHAINS.includes(code)) return inapplicable(code, 'A root chain has no parent.');
    try {
      return await rules[code]();
    } catch (error) {
      return unknownCheck(code, failureOf(error));
    }
  }
  const checks = (await Promise.all(DIAGNOSIS_CODES.map(run))).filter((check) => check !== undefined);
  return checksAt(checks, moment.chain.now());
}
