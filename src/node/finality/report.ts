/** Everything that is known of a subnet's finality at one moment. Each part fails apart from the others. */
import { type Diagnosis, diagnoseConflict, diagnoseHalt, isHalted, type Pace } from '../../core/ipc/diagnosis.ts';
import type { SubnetId } from '../../core/ipc/subnet-id.ts';
import { type Checked, type Failure, settle } from '../../core/verdict.ts';
import type { Chain } from '../chain.ts';
import type { NodeStatus } from '../status.ts';
import { checkSigning, diagnoseLink } from './diagnose.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { NO_PARENT, parentFinalOf } from './ladder.ts';
import { type Link, readLink } from './link.ts';
import { readPace } from './pace.ts';
import type { Parent, ParentBlock } from './parent.ts';
import { hasValue, orFailure, type Reading } from './reading.ts';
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
  readonly link: Link | Failure;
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

function halts({ chain }: Watched, pace: Pace | undefined, parentHead: Reading<ParentBlock> | undefined): Diagnosis[] {
  const { phase, tip, blockIntervalMs = 1000 } = chain.status?.() ?? {};
  const now = chain.now();
  const own =
    phase === 'halted' &&
    tip &&
    diagnoseHalt('subnet', { height: tip.height, ageMs: now - tip.time, intervalMs: blockIntervalMs });
  // Measured against the subnet's newest block, a sleeping tab or a wrong clock raises nothing.
  const above = pace &&
    tip &&
    parentHead && {
      height: parentHead.value.height,
      ageMs: tip.time - parentHead.value.time,
      intervalMs: pace.parentMs,
    };
  return [own, above && isHalted(above) && diagnoseHalt('parent', above)].flatMap((one) => one || []);
}

export async function readReport(watched: Watched): Promise<FinalityReport> {
  const { chain, parent, subnetId } = watched;
  const tip = await orFailure(fendermintParent(chain).head());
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

  // The extras must not take the figures down with them. A source that lied has been told on by now.
  const extra = <T>(work: Promise<T> | undefined | false): Promise<T | undefined> =>
    work
      ? orFailure(work.then((value) => [value])).then((outcome) => (Array.isArray(outcome) ? outcome[0] : undefined))
      : Promise.resolve(undefined);
  const [pace, signing, parentHead, parentFinal] = await Promise.all([
    extra(subnet.verdict === 'verified' && readPace(chain, subnet.value.period, linked?.parent)),
    extra(hasValue(tip) && checkSigning(chain, tip.value.height)),
    extra(linked?.parent.head()),
    extra(linked && parentFinalOf(linked)),
  ]);
  const halted = halts(watched, pace, parentHead);
  const diagnoses = [...halted];
  if (
    'reason' in link &&
    link.verdict === 'refuted' &&
    (link.reason === 'app-hash-conflict' || link.reason === 'parent-hash-conflict')
  ) {
    diagnoses.push(diagnoseConflict(link.reason, link.message));
  }
  // Where the parent stands still, the relayer and top-down finality are not to blame.
  if (linked && pace && !halted.some(({ code }) => code === 'parent-halted'))
    diagnoses.push(...((await extra(diagnoseLink(linked, pace))) ?? []));
  if (signing?.diagnosis) diagnoses.push(signing.diagnosis);
  diagnoses.sort((a, b) => a.severity.localeCompare(b.severity));
  return { tip, subnet, link, parentHead, parentFinal, pace, signedShare: signing?.share, diagnoses };
}
