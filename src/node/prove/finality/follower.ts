/** Reads a report at each new block of either chain, and tells the event stream what changed. */
import type { DiagnosisCode } from '../../../core/ipc/diagnosis.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { hasValue, orFailure } from '../../../core/reading.ts';
import { messageOf } from '../../../core/verdict.ts';
import type { EventBus } from '../../platform/events.ts';
import { Alarm, pause } from '../../platform/timing.ts';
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
  /** Those that hold now. */
  diagnoses: DiagnosisCode[];
}

declare module '../../platform/events.ts' {
  interface EventMap {
    'finality.updated': FinalityFigures;
    'finality.checkpoint': { height: number; messages: number; configurationNumber: number };
    'finality.diagnosed': { kind: DiagnosisCode };
    'finality.cleared': { kind: DiagnosisCode };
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
}

/** A halt, and a parent that is no light node, announce nothing. */
const POLL_MS = 5000;
const START_MS = 10_000;
/** After a jump, only this many of the checkpoints in between are announced. */
const MAX_CHECKPOINTS_ANNOUNCED = 4;

function figuresFrom({
  tip,
  subnet,
  link,
  parentHead,
  parentFinal,
  signedShare,
  diagnoses,
}: FinalityReport): FinalityFigures {
  const own = subnet.verdict === 'verified' ? subnet.value : undefined;
  const child = own?.id.route.length ? own : undefined;
  const held = 'subnet' in link && link.onParent.verdict === 'verified' ? figuresOf(link) : undefined;
  return {
    subnetId: own && formatSubnetId(own.id),
    committed: hasValue(tip) ? tip.value.height : undefined,
    checkpointed: child?.checkpointed,
    parentFinality: child?.parentFinality,
    submitted: held?.submitted,
    recorded: held?.recorded,
    pendingMessages: held?.pendingMessages,
    pendingTopDown: held?.pendingTopDown,
    parentFinal: parentFinal?.verdict === 'verified' ? parentFinal.value : undefined,
    parentHeight: parentHead?.verdict === 'verified' ? parentHead.value.height : undefined,
    signedPowerShare: signedShare,
    diagnoses: diagnoses.map(({ code }) => code),
  };
}

/** Runs until `signal` aborts, and never rejects. The chains must be following their tips. It needs no parent. */
export async function followFinality(options: FollowFinalityOptions): Promise<void> {
  const { chain, signal, events = chain.events, restMs = 250 } = options;
  const alarm = new Alarm();
  const unsubscribe = events.subscribe(({ name }) => {
    if (name === 'sync.tip' || name === 'sync.phase') alarm.ring();
  });
  signal.addEventListener('abort', () => alarm.ring(), { once: true });
  let raised: FinalityReport['diagnoses'] = [];
  let announced: number | undefined;
  let { subnetId } = options;

  function tellDiagnoses({ diagnoses, link }: FinalityReport): void {
    const fresh = diagnoses.filter(({ code }) => !raised.some((one) => one.code === code));
    const gone = raised.filter(({ code }) => !diagnoses.some((one) => one.code === code));
    for (const { code, severity, title, detail } of fresh) {
      events.emit('finality.diagnosed', severity === 'alarm' ? 'error' : 'warn', `${title}. ${detail}`, { kind: code });
    }
    const ending = 'subnet' in link || !options.parent ? 'Cleared' : 'Can no longer be judged';
    for (const { code, title } of gone) events.emit('finality.cleared', 'info', `${ending}: ${title}.`, { kind: code });
    raised = diagnoses;
  }

  async function tellCheckpoints({ checkpointed, period }: { checkpointed: number; period: number }): Promise<void> {
    const earliest =
      announced === undefined
        ? checkpointed
        : Math.max(announced + period, checkpointed - (MAX_CHECKPOINTS_ANNOUNCED - 1) * period);
    for (let height = earliest; height && height <= checkpointed; height += period) {
      const checkpoint = await orFailure(readCheckpoint(chain, height));
      if (checkpoint.verdict !== 'verified') return;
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

  // Until both nodes have left their trust roots, a report would describe the distant past.
  const catchingUp = (): boolean =>
    [chain.status?.(), options.parent?.status?.()].some(
      (status) => status?.phase === 'starting' || status?.phase === 'syncing',
    );
  for (const deadline = Date.now() + START_MS; catchingUp() && Date.now() < deadline && !signal.aborted; )
    await alarm.sleep(restMs);

  while (!signal.aborted) {
    try {
      const report = await readReport({ ...options, subnetId });
      if (report.subnet.verdict === 'verified') subnetId = report.subnet.value.id;
      if (signal.aborted) break;
      options.onReport?.(report);
      tellDiagnoses(report);
      events.emit('finality.updated', 'debug', 'The finality figures were read.', figuresFrom(report));
      if (report.subnet.verdict === 'verified') await tellCheckpoints(report.subnet.value);
    } catch (error) {
      if (!signal.aborted)
        events.emit('finality.failed', 'error', `Reading finality failed: ${messageOf(error)}`, {
          error: messageOf(error),
        });
    }
    await pause(restMs, signal);
    if (!signal.aborted) await alarm.sleep(POLL_MS);
  }
  unsubscribe();
}
