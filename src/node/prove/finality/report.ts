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
import { blockOf, type Settling, type Side } from '../health/moment.ts';
import { readRecentVotes, readWaitingBatch } from '../health/own.ts';
import { fendermintParent } from './fendermint-parent.ts';
import { foreseeLink, foreseeReport } from './foresee.ts';
import { NO_PARENT, NOT_NAMED, parentFinalOf } from './ladder.ts';
import { type LegacyLink, readLegacyLink } from './legacy.ts';
import { type LegacyFigures, readLegacyFigures } from './legacy-figures.ts';
import { type ParentLink, readLink } from './link.ts';
import { foreseeParent } from './on-parent.ts';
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
  /** For a subnet of a tagged release, what is known in place of `subnet` and `link`. */
  readonly legacy?: { readonly link: LegacyLink; readonly figures: Reading<LegacyFigures> };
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
  const head = await orFailure(at === undefined ? chain.head() : blockOf(chain, at));
  const intervalMs = hasValue(head) ? await orFailure(readInterval(chain, head.value.height)) : head;
  return { head, intervalMs, status: (await chain.settledStatus?.()) ?? chain.status?.() };
}

type Figures = Pick<FinalityReport, 'subnet' | 'link' | 'legacy' | 'parentFinal' | 'restsOn'>;

/** A tagged release gives no state, so its figures are those that its parent holds. */
async function readLegacy(chain: Chain, parent: Parent | Failure, subnet: Failure, id?: SubnetId): Promise<Figures> {
  const link = 'reason' in parent ? parent : id ? await orFailure(readLegacyLink(chain, parent, id)) : NOT_NAMED;
  if ('verdict' in link) return { subnet, link, parentFinal: link };
  const figures = await orFailure(readLegacyFigures(link));
  if (!hasValue(figures)) return { subnet, link: figures, parentFinal: figures };
  const { parentFinal: final, restsOn } = figures.value;
  const parentFinal = final === undefined ? subnet : mapValue(figures, () => final);
  return { subnet, link: subnet, legacy: { link, figures }, parentFinal, restsOn };
}

async function readFigures(chain: Chain, parent: Parent | Failure, id: SubnetId | undefined): Promise<Figures> {
  if (!('reason' in parent)) {
    foreseeParent(parent, id);
    foreseeLink(chain, parent);
    foreseeReport(chain, parent);
    // What the checks will ask of Filecoin goes beside the figures. They meet any failure again.
    if (parent.kind === 'f3') void Promise.allSettled([readSide(parent), parent.certified?.(), parent.finalState?.()]);
  }
  const subnet = await readOwn(chain, id);
  if (subnet.verdict !== 'verified' && subnet.reason === 'legacy-app-hash')
    return readLegacy(chain, parent, subnet, id);
  const above = subnet.verdict !== 'verified' ? subnet : subnet.value.id.route.length ? parent : ROOT_CHAIN;
  const link = 'reason' in above ? above : await orFailure(readLink(chain, above));
  if ('reason' in link) return { subnet, link, parentFinal: link };
  const parentFinal = await orFailure(parentFinalOf(link));
  const final = parentFinal.verdict === 'verified' ? await orFailure(link.parent.finalHeight()) : parentFinal;
  return { subnet: link.subnet, link, parentFinal, restsOn: hasValue(final) ? basisOf(final) : undefined };
}

/** The one reading behind the page, `finality`, `watch` and the library. */
export async function readReport({ chain, parent = NO_PARENT, subnetId, heardAt }: Watched): Promise<FinalityReport> {
  // The figures come before the checks, whose headers would change the ways that an older evidence file holds.
  const figures = await readFigures(chain, parent, subnetId);
  const { subnet, link, legacy } = figures;
  const state = subnet.verdict === 'verified' ? subnet : undefined;
  const above = link === ROOT_CHAIN ? ROOT_CHAIN : parent;
  const given = 'reason' in above ? undefined : above;
  const [own, other, batch] = await Promise.all([
    readSide(fendermintParent(chain), state ? state.value.height + 1 : legacy?.figures.value.committed),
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
    {
      chain,
      parent: given,
      now,
      subnet,
      link,
      legacy: legacy?.link,
      own: sideOf('subnet', own),
      above: sideOf('parent', other),
    },
    { votes, batch },
  );

  const [subnetMs, parentMs] = [own, other].map(({ intervalMs }) => (typeof intervalMs === 'number' ? intervalMs : 0));
  const newest = Array.isArray(votes) ? votes.find(({ kept }) => kept) : undefined;
  return {
    ...figures,
    tip,
    parentHead: other.head,
    pace: state && subnetMs ? { subnetMs, parentMs: parentMs || subnetMs, period: state.value.period } : undefined,
    signedShare: newest && Number((10_000n * newest.signedPower) / newest.totalPower) / 10_000,
    batch: 'reason' in batch ? undefined : batch,
    checks,
    diagnoses: raisedAmong(checks),
  };
}
