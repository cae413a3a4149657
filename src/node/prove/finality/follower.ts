/** Reads a report at each new block of either chain, and tells the event stream what changed. */
import type { DiagnosisCode } from '../../../core/ipc/diagnosis.ts';
import type { Check } from '../../../core/ipc/health.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue, orFailure } from '../../../core/reading.ts';
import { type Failure, messageOf } from '../../../core/verdict.ts';
import { realTimer, type Timer } from '../../platform/clock.ts';
import type { EventBus } from '../../platform/events.ts';
import { Alarm, pause } from '../../platform/timing.ts';
import { audits } from '../execution/audit-status.ts';
import { readCheckpoint } from '../reads/checkpoint.ts';
import { figuresOf } from './link.ts';
import { type FinalityReport, readReport, type Watched } from './report.ts';

/** Only proven figures: one that is unknown or unverified is absent. */
export interface FinalityFigures {
  subnetId?: string;
  committed?: number;
  checkpointed?: number;
  submitted?: number;
  recorded?: number;
  /** The newest subnet block that is parent-final. */
  parentFinal?: number;
  /** The parent's tip. */
  parentHeight?: number;
  /** The newest parent block that is final in the subnet. */
  parentFinality?: number;
  pendingMessages?: number;
  pendingTopDown?: number;
  signedPowerShare?: number;
  /** The size of the event that the next checkpoint will emit for its messages. */
  batchBytes?: number;
  /** The newest block that audit mode has re-executed. */
  executed?: number;
  /** Those that hold now. */
  diagnoses: DiagnosisCode[];
  /** Each check's outcome, why it is unknown, and when on the node's clock it goes stale. */
  checks: { code: DiagnosisCode; outcome: Check['outcome']; reason?: string; staleAt?: number }[];
}

declare module '../../platform/events.ts' {
  interface EventMap {
    'finality.updated': FinalityFigures;
    'finality.checkpoint': { height: number; messages: number; configurationNumber: number };
    'finality.unproven': { height: number; reason: string };
    'finality.diagnosed': { kind: DiagnosisCode };
    'finality.cleared': { kind: DiagnosisCode };
    'finality.unknown': { kind: DiagnosisCode; reason: string };
    'finality.failed': { error: string };
  }
}

export interface FollowFinalityOptions extends Watched {
  /** By default the chain's own. */
  readonly events?: EventBus;
  readonly signal: AbortSignal;
  readonly onReport?: (report: FinalityReport) => void;
  /** The least time between two reports, so that catching up does not read every state on the way. */
  readonly restMs?: number;
  readonly timer?: Timer;
}

/** A new block of the parent waits this many rests for one of the subnet, so that one report tells of both. */
const RESTS_FOR_BOTH = 5;
/** A halt, and a parent that is no light node, announce nothing. */
const POLL_MS = 5000;
/** The RPCs of Filecoin and Ethereum parents ration requests, and what they lack is asked for again in each report. */
const RATIONED_REST_MS = 3000;
const START_MS = 10_000;
/** The first report shows the subnet's own side once its parent has taken this long. */
const PARENT_WAIT_MS = 3000;
const PARENT_PENDING: Failure = {
  verdict: 'unavailable',
  reason: 'parent-pending',
  message: 'The parent has not answered yet.',
};
/** After a jump, only this many of the checkpoints in between are announced. */
const MAX_CHECKPOINTS_ANNOUNCED = 4;

function figuresFrom({
  tip,
  subnet,
  link,
  legacy,
  parentHead,
  parentFinal,
  signedShare,
  batch,
  checks,
  diagnoses,
}: FinalityReport): FinalityFigures {
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  const child = own?.id.route.length ? own : undefined;
  const held = 'subnet' in link && link.onParent.verdict === 'verified' ? figuresOf(link) : undefined;
  const old = legacy?.figures.verdict === 'verified' ? legacy.figures.value : undefined;
  const id = own?.id ?? legacy?.link.onParent.value.id;
  return {
    subnetId: id && formatSubnetId(id),
    committed: hasValue(tip) ? tip.value.height : undefined,
    checkpointed: (child ?? old)?.checkpointed,
    parentFinality: (child ?? old)?.parentFinality,
    submitted: (held ?? old)?.submitted,
    recorded: (held ?? old)?.recorded,
    pendingMessages: held?.pendingMessages,
    pendingTopDown: held?.pendingTopDown,
    parentFinal: parentFinal.verdict === 'verified' ? parentFinal.value : undefined,
    parentHeight: parentHead.verdict === 'verified' ? parentHead.value.height : undefined,
    signedPowerShare: signedShare,
    batchBytes: batch?.bytes,
    diagnoses: diagnoses.map(({ code }) => code),
    checks: checks.map((check) => ({
      code: check.code,
      outcome: check.outcome,
      reason: check.outcome === 'unknown' ? check.reason : undefined,
      staleAt: check.asOf?.staleAt,
    })),
  };
}

/** Runs until `signal` aborts, and never rejects. The chains must be following their tips. It needs no parent. */
export async function followFinality(options: FollowFinalityOptions): Promise<void> {
  const { chain, parent, signal, onReport, events = chain.events, restMs = 250, timer = realTimer } = options;
  const rationed = parent !== undefined && 'kind' in parent && parent.kind !== 'cometbft';
  const alarm = new Alarm();
  const unsubscribe = events.subscribe(({ name }) => {
    if (name === 'sync.tip' || name === 'sync.phase') alarm.ring();
  });
  signal.addEventListener('abort', () => alarm.ring(), { once: true });
  const told = new Map<DiagnosisCode, Check['outcome']>();
  let announced: number | undefined;
  let unproven = 0;
  let { subnetId } = options;

  /** The journal hears of each change of outcome. That a check starts out clear is no news. */
  function tellCheck(check: Check): void {
    const { code: kind, outcome, detail } = check;
    const before = told.get(kind) ?? 'clear';
    told.set(kind, outcome);
    if (outcome === before) return;
    if (check.outcome === 'raised') {
      const level = check.severity === 'alarm' ? 'error' : 'warn';
      events.emit('finality.diagnosed', level, `${check.title}. ${detail}`, { kind });
    } else if (check.outcome === 'unknown') {
      const level = before === 'raised' ? 'warn' : 'info';
      events.emit('finality.unknown', level, `Cannot judge ${kind}. ${detail}`, { kind, reason: check.reason });
    } else events.emit('finality.cleared', 'info', `Cleared: ${kind}. ${detail}`, { kind });
  }

  function tellUnproven(height: number, { reason, message }: Failure): void {
    unproven = height;
    events.emit('finality.unproven', 'warn', `Checkpoint ${height} cannot be proven. ${message}`, { height, reason });
  }

  async function tellCheckpoints({ checkpointed, period }: { checkpointed: number; period: number }): Promise<void> {
    const earliest =
      announced === undefined
        ? checkpointed
        : Math.max(announced + period, checkpointed - (MAX_CHECKPOINTS_ANNOUNCED - 1) * period);
    for (let height = earliest; height && height <= checkpointed; height += period) {
      const checkpoint = await orFailure(readCheckpoint(chain, height));
      if (checkpoint.verdict !== 'verified') {
        // One that stays unproven must not hold back the later ones.
        if (height > unproven) tellUnproven(height, checkpoint);
        continue;
      }
      const { messages, commitments } = checkpoint.value;
      const data = {
        height,
        messages: messages.length,
        configurationNumber: Number(commitments.nextConfigurationNumber),
      };
      events.emit(
        'finality.checkpoint',
        'info',
        `Checkpoint ${height} is proven, with ${messages.length} message(s).`,
        data,
      );
      announced = height;
    }
  }

  const read = (): Promise<FinalityReport> => readReport({ ...options, subnetId });
  const startBy = timer.elapsed() + START_MS;

  /** Until a node has left its trust root, a report would describe the distant past. */
  async function caughtUp(node: Watched['chain' | 'parent']): Promise<void> {
    const behind = (): boolean =>
      ['starting', 'syncing'].includes(`${node && 'status' in node && node.status?.()?.phase}`);
    while (behind() && timer.elapsed() < startBy && !signal.aborted) await alarm.sleep(restMs);
  }

  async function readFirst(): Promise<FinalityReport> {
    await caughtUp(chain);
    const whole = caughtUp(parent).then(read);
    const done = new AbortController();
    const part = async (): Promise<void> => {
      await timer.sleep(PARENT_WAIT_MS, done.signal);
      const report = !done.signal.aborted && (await readReport({ chain, subnetId, parent: PARENT_PENDING }));
      if (report && !done.signal.aborted && !signal.aborted) onReport?.(report);
    };
    // Whatever fails here fails in the whole report too, which tells of it.
    if (parent && onReport) part().catch(() => undefined);
    return whole.finally(() => done.abort());
  }

  const ownHeight = (): number | undefined => chain.status?.()?.tip?.height;
  for (let next = readFirst; !signal.aborted; next = read) {
    const [height, bothBy] = [ownHeight(), timer.elapsed() + RESTS_FOR_BOTH * restMs];
    try {
      const report = await next();
      if (report.subnet.verdict === 'verified') subnetId = report.subnet.value.id;
      if (signal.aborted) break;
      onReport?.(report);
      for (const check of report.checks) tellCheck(check);
      const figures = { ...figuresFrom(report), executed: audits.get(chain)?.last };
      events.emit('finality.updated', 'debug', 'The finality figures were read.', figures);
      if (report.subnet.verdict === 'verified') await tellCheckpoints(report.subnet.value);
    } catch (error) {
      if (!signal.aborted)
        events.emit('finality.failed', 'error', `Reading finality failed: ${messageOf(error)}`, {
          error: messageOf(error),
        });
    }
    await pause(rationed ? Math.max(restMs, RATIONED_REST_MS) : restMs, signal);
    if (!signal.aborted) await alarm.sleep(POLL_MS);
    const early = (): boolean => !signal.aborted && ownHeight() === height && timer.elapsed() < bothBy;
    while (early() && (await alarm.sleep(bothBy - timer.elapsed())));
  }
  unsubscribe();
}
