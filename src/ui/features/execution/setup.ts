/** Importing this makes every actor of the page run in the worker. */

import { create } from 'zustand';
import type { AuditStatus } from '../../../node/facade/execution.ts';
import { setExecutionRunner } from '../../../node/facade/execution.ts';
import { addShelf } from '../../../node/facade/network.ts';
import { loadAudit } from '../../../node/facade/on-demand.ts';
import { codeShelf } from '../../../node/facade/storage.ts';
import { createExecutionWorker } from '../../../workers/replay-runner.ts';
import { readPreference, writePreference } from '../../browser/preferences.ts';
import type { Session } from '../../session/session.ts';

setExecutionRunner(createExecutionWorker());

const PREFERENCE = 'audit';

export const useAudit = create<{ on: boolean; status?: AuditStatus }>(() => ({ on: false }));

let running: AbortController | undefined;

async function runAudit(session: Session, on: boolean): Promise<void> {
  running?.abort();
  useAudit.setState({ on, status: undefined });
  if (!on) return;
  running = new AbortController();
  const signal = AbortSignal.any([running.signal, session.signal]);
  const [{ audit }, parent] = await Promise.all([loadAudit(), session.fleet.parentIfAny()]);
  await audit({ chain: session.chain, parent, signal, onChange: (status) => useAudit.setState({ status }) });
}

/** The choice holds for later visits too. Switching it on again starts a new audit. */
export function switchAudit(session: Session, on: boolean): void {
  writePreference(PREFERENCE, on ? 'on' : 'off');
  void runAudit(session, on);
}

export function setUp(session: Session): void {
  if (session.signal.aborted) return;
  session.signal.addEventListener('abort', addShelf(codeShelf(session.database)));
  void runAudit(session, readPreference(PREFERENCE) === 'on');
}
