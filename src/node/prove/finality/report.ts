/** Everything that is known of a subnet's finality at one moment. Each part fails apart from the others. */
import { type Diagnosis, diagnoseConflict, diagnoseHalt, isHalted, type Pace } from '../../../core/ipc/diagnosis.ts';
import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue, orFailure, type Reading } from '../../../core/reading.ts';
import { type Checked, type Failure, failureOf, settle } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent, ParentBlock } from '../../client/parent.ts';
import type { NodeStatus } from '../../client/status.ts';
import { checkSigning, diagnoseLink } from './diagnose.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { NO_PARENT, parentFinalOf } from './ladder.ts';
import { type ParentLink, readLink } from './link.ts';
import { readOnParent } from './on-parent.ts';
import { readPace } from './pace.ts';
import { readSubnet, requireSubnetId, type SubnetState } from './subnet.ts';

export interface Watched {
  /** With `status`, a halt is told from silent sources. Without, no halt is diagnosed. */
  readonly chain: Chain & { status?(): NodeStatus };
  readonly parent?: Parent;
  /** What the chain is expected to be. */
  readonly subnetId?: SubnetId;
}

export interface FinalityReport {
  readonly tip: Reading<ParentBlock> | Failure;
  readonly subnet: Checked<SubnetState>;
  readonly link: ParentLink | Failure;
  readonly parentHead?: Reading<ParentBlock>;
  /** The newest subnet block that is parent-final. */
  readonly parentFinal?: Reading<number>;
  readonly pace?: Pace;
  readonly signedShare?: number;
  /** Alarms first. */
  readonly diagnoses: readonly Diagnosis[];
}

const ROOT_CHAIN: Failure = {
  verdict: 'unavailable',
  reason: 'root-chain',
  message: 'This is a root chain: it has no parent, and a committed block is final.',
};

function haltOf(which: 'subnet' | 'parent', status: NodeStatus | undefined, now: number): Diagnosis[] {
  const { phase, tip, blockIntervalMs: intervalMs = 0 } = status ?? {};
  return phase === 'halted' && tip
    ? [diagnoseHalt(which, { height: tip.height, ageMs: now - tip.time, intervalMs })]
    : [];
}

/** For a parent that no light node follows. Measured against the subnet's newest block, a sleeping tab raises nothing. */
function standstillOf(head: ParentBlock, subnetTime: number, pace: Pace): Diagnosis[] {
  const liveness = { height: head.height, ageMs: subnetTime - head.time, intervalMs: pace.parentMs };
  return isHalted(liveness) ? [diagnoseHalt('parent', liveness)] : [];
}

/** An extra must not take the figures down with it. A source that lied has been told on by now. */
async function extra<T>(work: Promise<T> | undefined | false): Promise<T | undefined> {
  try {
    return work ? await work : undefined;
  } catch (error) {
    failureOf(error);
    return undefined;
  }
}

export async function readReport(watched: Watched): Promise<FinalityReport> {
  const { chain, parent, subnetId } = watched;
  const tip = await orFailure(fendermintParent(chain).head());
  // The parent's side does not depend on the subnet's, so their round trips overlap. `readLink` reports a failure.
  void (parent && (subnetId ? readOnParent(parent, subnetId) : parent.newestState()))?.catch(() => undefined);
  const own = await settle(
    readSubnet(chain).then((state) => {
      requireSubnetId(state.value.id, subnetId);
      return state;
    }),
  );
  const lacking = own.verdict !== 'verified' ? own : !own.value.id.route.length ? ROOT_CHAIN : undefined;
  const link = lacking ?? (parent ? await orFailure(readLink(chain, parent)) : NO_PARENT);
  const linked = 'subnet' in link ? link : undefined;
  const subnet = linked?.subnet ?? own;

  const [pace, signing, parentHead, parentFinal] = await Promise.all([
    extra(subnet.verdict === 'verified' && readPace(chain, subnet.value.period, linked?.parent)),
    extra(hasValue(tip) && checkSigning(chain, tip.value.height)),
    extra(linked?.parent.head()),
    extra(linked && parentFinalOf(linked)),
  ]);
  const parentStatus = parent?.status?.();
  const halted = [
    ...haltOf('subnet', chain.status?.(), chain.now()),
    ...haltOf('parent', parentStatus, chain.now()),
    ...(!parentStatus && parentHead && pace && hasValue(tip)
      ? standstillOf(parentHead.value, tip.value.time, pace)
      : []),
  ];
  const diagnoses = [...halted];
  if (
    'reason' in link &&
    link.verdict === 'refuted' &&
    (link.reason === 'app-hash-conflict' || link.reason === 'parent-hash-conflict')
  ) {
    diagnoses.push(diagnoseConflict(link.reason, link.message));
  }
  // Where either chain stands still, the relayer and top-down finality are not to blame.
  if (linked && pace && !halted.length) diagnoses.push(...((await extra(diagnoseLink(linked, pace))) ?? []));
  if (signing?.diagnosis) diagnoses.push(signing.diagnosis);
  diagnoses.sort((a, b) => a.severity.localeCompare(b.severity));
  return { tip, subnet, link, parentHead, parentFinal, pace, signedShare: signing?.share, diagnoses };
}
