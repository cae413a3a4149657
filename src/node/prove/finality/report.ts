/** Everything that is known of a subnet's finality at one moment. Each part fails apart from the others. */
import type { WaitingBatch } from '../../../core/ipc/batch.ts';
import type { Pace } from '../../../core/ipc/diagnosis.ts';
import { type Check, type RaisedCheck, raisedAmong } from '../../../core/ipc/health.ts';
import type { SubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue, mapValue, orFailure, type Reading } from '../../../core/reading.ts';
import { type Checked, type Failure, settle } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { type Basis, basisOf, type Parent, type ParentBlock } from '../../client/parent.ts';
import { runChecks } from '../health/checks.ts';
import { haltOf } from '../health/liveness.ts';
import type { Settling, Side } from '../health/moment.ts';
import { readRecentVotes, readWaitingBatch } from '../health/own.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { NO_PARENT, parentFinalOf } from './ladder.ts';
import { type ParentLink, readLink } from './link.ts';
import { readOnParent } from './on-parent.ts';
import { readInterval } from './pace.ts';
import { readSubnet, requireSubnetId, type SubnetState } from './subnet.ts';

export interface Watched {
  /** With `status`, a halt is told from silent sources. */
  readonly chain: Chain & Settling;
  /** A failure stands for a parent that cannot be asked. */
  readonly parent?: Parent | Failure;
  /** What the chain is expected to be. */
  readonly subnetId?: SubnetId;
  /** When the sources gave their answers, if that was not just now. */
  readonly heardAt?: number;
}

export interface FinalityReport {
  /** The header that proves `subnet`, so that no figure is newer than it. */
  readonly tip: Reading<ParentBlock> | Failure;
  readonly subnet: Checked<SubnetState>;
  readonly link: ParentLink | Failure;
  readonly parentHead: Reading<ParentBlock> | Failure;
  /** The newest subnet block that is parent-final. */
  readonly parentFinal: Reading<number> | Failure;
  /** Whose word the parent's finality is. */
  readonly restsOn?: Basis;
  readonly pace?: Pace;
  /** Of the newest block whose votes the chain has kept, from 0 to 1. */
  readonly signedShare?: number;
  readonly batch?: WaitingBatch;
  /** As they stood when the report was made. Pass them through `checksAt` to show them later. */
  readonly checks: readonly Check[];
  /** The raised checks, alarms first. */
  readonly diagnoses: readonly RaisedCheck[];
}

const ROOT_CHAIN: Failure = {
  verdict: 'unavailable',
  reason: 'root-chain',
  message: 'This is a root chain: it has no parent, and a committed block is final.',
};

async function readOwn(chain: Chain, expected: SubnetId | undefined): Promise<Checked<SubnetState>> {
  return settle(
    readSubnet(chain).then((state) => {
      requireSubnetId(state.value.id, expected);
      return state;
    }),
  );
}

/** A chain at its head, or at block `at`. */
async function readSide(chain: (Parent & Settling) | Failure, at?: number): Promise<Omit<Side, 'name' | 'heardAt'>> {
  if ('reason' in chain) return { head: chain, intervalMs: chain };
  const head = await orFailure(
    at === undefined ? chain.head() : chain.block(at).then((block) => mapValue(block, (one) => one as ParentBlock)),
  );
  const intervalMs = hasValue(head) ? await orFailure(readInterval(chain, head.value.height)) : head;
  return { head, intervalMs, status: (await chain.settledStatus?.()) ?? chain.status?.() };
}

/** The one reading behind the page, `finality`, `watch` and the library. */
export async function readReport({ chain, parent = NO_PARENT, subnetId, heardAt }: Watched): Promise<FinalityReport> {
  const given = 'reason' in parent ? undefined : parent;
  // The parent's side does not depend on the subnet's, so their round trips overlap. `readLink` reports a failure.
  void (given && (subnetId ? readOnParent(given, subnetId) : given.newestState()))?.catch(() => undefined);
  const first = await readOwn(chain, subnetId);
  const above = first.verdict === 'verified' && !first.value.id.route.length ? ROOT_CHAIN : parent;
  const link =
    first.verdict !== 'verified' ? first : 'reason' in above ? above : await orFailure(readLink(chain, above));
  const subnet = 'subnet' in link ? link.subnet : first;
  const state = subnet.verdict === 'verified' ? subnet : undefined;
  // The figures come before the checks, whose headers would change the ways that an older evidence file holds.
  const parentFinal = 'subnet' in link ? await orFailure(parentFinalOf(link)) : link;
  const final = given && parentFinal.verdict === 'verified' ? await orFailure(given.finalHeight()) : parentFinal;

  const [own, other, batch] = await Promise.all([
    readSide(fendermintParent(chain), state && state.value.height + 1),
    readSide(above),
    subnet.verdict !== 'verified'
      ? subnet
      : above === ROOT_CHAIN
        ? ROOT_CHAIN
        : orFailure(readWaitingBatch(chain, subnet.value)),
  ]);
  const tip = own.head;
  const votes = hasValue(tip) ? await orFailure(readRecentVotes(chain, tip.value.height)) : tip;
  const now = chain.now();
  function sideOf(name: Side['name'], read: typeof own): Side {
    const side = { ...read, name, heardAt: Math.min(now, heardAt ?? now) };
    return { ...side, halt: haltOf(side, hasValue(tip) ? tip.value.time : undefined) };
  }
  const checks = await runChecks(
    { chain, parent: given, now, subnet, link, own: sideOf('subnet', own), above: sideOf('parent', other) },
    { votes, batch },
  );

  const [subnetMs, parentMs] = [own, other].map(({ intervalMs }) => (typeof intervalMs === 'number' ? intervalMs : 0));
  const newest = Array.isArray(votes) ? votes.find(({ kept }) => kept) : undefined;
  return {
    tip,
    subnet,
    link,
    parentHead: other.head,
    parentFinal,
    restsOn: hasValue(final) ? basisOf(final) : undefined,
    pace: state && subnetMs ? { subnetMs, parentMs: parentMs || subnetMs, period: state.value.period } : undefined,
    signedShare: newest && Number((10_000n * newest.signedPower) / newest.totalPower) / 10_000,
    batch: 'reason' in batch ? undefined : batch,
    checks,
    diagnoses: raisedAmong(checks),
  };
}
