/** Audit mode: re-executes every block that a following node verifies. */
import { type Failure, failureOf, messageOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { Alarm, backOff, pause } from '../../platform/timing.ts';
import { type AuditStatus, audits } from './audit-status.ts';
import { Executor } from './executor.ts';

declare module '../../platform/events.ts' {
  interface EventMap {
    'audit.blocked': { height: number; reason: string };
  }
}

export interface AuditOptions {
  readonly chain: Chain & { refresh(): Promise<void> };
  readonly parent?: Parent | undefined;
  readonly signal: AbortSignal;
  readonly onChange?: (status: AuditStatus) => void;
  /** The first wait before a block that could not be run is tried again. */
  readonly retryMs?: number;
}

/** After these, a block is passed over, so that one that can never be run does not hide all later ones. */
const TRIES = 5;
const MAX_RETRY_MS = 60_000;
const POLL_MS = 1000;

const asFailure = (error: unknown): Failure =>
  failureOf(
    error instanceof VerdictError ? error : unavailable('internal-error', `Sextant failed: ${messageOf(error)}`),
  );

/** It starts at the newest block that a header proves, and ends when `signal` aborts. */
export async function audit({ chain, parent, signal, onChange, retryMs = 2000 }: AuditOptions): Promise<void> {
  const executor = new Executor(chain, parent, { signal });
  const alarm = new Alarm();
  const stopListening = chain.events.on('sync.tip', () => alarm.ring());
  signal.addEventListener('abort', () => {
    audits.delete(chain);
    alarm.ring();
  });
  let status: AuditStatus = { matched: 0, mismatched: 0, skipped: 0 };
  /** Until a block has been judged, there is none to go on from. */
  let next: number | undefined;
  let failures = 0;

  function update(change: Partial<AuditStatus>): void {
    if (signal.aborted) return;
    status = { ...status, ...change };
    audits.set(chain, status);
    onChange?.(status);
  }

  async function judge(height: number): Promise<void> {
    const verdict = await executor.execute(height).catch(asFailure);
    if (verdict.verdict !== 'verified' && verdict.reason !== 'execution-mismatch') throw new VerdictError(verdict);
    const progress = { first: status.first ?? height, last: height, obstacle: undefined };
    if (verdict.verdict === 'verified') return update({ ...progress, matched: status.matched + 1 });
    const { reason, message, facts } = verdict;
    const mismatch = status.mismatch ?? { height, failure: { verdict: 'unverified', reason, message, facts } };
    update({ ...progress, mismatch, mismatched: status.mismatched + 1 });
  }

  update({});
  while (!signal.aborted) {
    let height: number | undefined;
    try {
      // A node that has only begun to follow has the trust root for its tip, which may be weeks of blocks behind.
      if (next === undefined) await chain.refresh();
      const newest = (await chain.tip()).value.header.height - 1;
      if ((next ?? 1) > newest) {
        if (status.obstacle) update({ obstacle: undefined });
        await alarm.sleep(POLL_MS);
        continue;
      }
      height = next ?? newest;
      await judge(height);
      [next, failures] = [height + 1, 0];
    } catch (error) {
      if (signal.aborted) break;
      const obstacle = asFailure(error);
      if (height && obstacle.reason !== status.obstacle?.reason) {
        const message = `Audit mode cannot run block ${height}. ${obstacle.message}`;
        chain.events.emit('audit.blocked', 'warn', message, { height, reason: obstacle.reason });
      }
      update({ obstacle });
      if (++failures >= TRIES && height && next) {
        update({ skipped: status.skipped + 1, skip: { height, failure: obstacle } });
        [next, failures] = [height + 1, 0];
      } else await pause(backOff(failures, retryMs, MAX_RETRY_MS), signal);
    }
  }
  stopListening();
}
