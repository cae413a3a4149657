/** The one open snapshot. It outlives the view, so that it can go on serving a session as a source. */
import { create } from 'zustand';
import type { Contents } from '../../../core/filecoin/snapshot/contents.ts';
import type { Inspection } from '../../../core/filecoin/snapshot/inspect.ts';
import type { ScanProgress } from '../../../core/filecoin/snapshot/scan.ts';
import type { Checked } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../../node/facade/basics.ts';
import { snapshotSource } from '../../../node/facade/snapshots.ts';
import { type FilecoinWorker, filecoinWorker } from '../../../workers/filecoin-worker.ts';
import { readWhole } from '../../browser/user-files.ts';
import { toFailure } from '../../kit/index.ts';
import type { Session } from '../../session/session.ts';
import { hashBackend } from '../benchmark/backend-choice.ts';

export interface OpenSnapshot {
  readonly id: number;
  readonly name: string;
  readonly worker: FilecoinWorker;
  readonly stop: AbortController;
  readonly progress?: ScanProgress;
  /** Undefined while its blocks are being hashed. */
  readonly soundness?: Checked<Inspection>;
  /** Set as soon as it can be browsed, which for a file with an index is at once. */
  readonly claim?: { readonly roots: readonly string[]; readonly contents: Contents };
  /** The session whose source it is. */
  readonly serves?: number;
}

export const useSnapshot = create<{ open?: OpenSnapshot }>(() => ({}));

let opened = 0;

function update(id: number, change: Partial<OpenSnapshot>): void {
  useSnapshot.setState(({ open }) => ({ open: open?.id === id ? { ...open, ...change } : open }));
}

export function closeSnapshot(): void {
  useSnapshot.getState().open?.stop.abort();
  useSnapshot.setState({ open: undefined });
}

export async function openSnapshot(files: readonly [File, ...File[]]): Promise<void> {
  closeSnapshot();
  const [id, stop] = [++opened, new AbortController()];
  const worker = filecoinWorker(stop.signal);
  const name = files.length > 1 ? files[0].webkitRelativePath.split('/')[0] || `${files.length} files` : files[0].name;
  useSnapshot.setState({ open: { id, name, worker, stop } });
  try {
    const manifest = files.find((file) => file.name === 'manifest.json');
    await worker('openSnapshot', files, manifest && parseJsonFile(await readWhole(manifest), manifest.name));
    // A file that is too large to browse can still be hashed, and any damage is reported by that.
    worker('snapshotContents').then(
      (claim) => update(id, { claim }),
      () => {},
    );
    const soundness = await worker('inspectSnapshot', hashBackend(), (progress) => update(id, { progress }));
    update(id, { soundness, claim: soundness.value });
  } catch (error) {
    update(id, { soundness: toFailure(error) });
  }
}

export function serveSession({ id, name, worker, stop }: OpenSnapshot, session: Session): void {
  const source = snapshotSource(name, (cid) => worker('snapshotBlock', cid.toString()));
  session.chain.sources.add(source);
  stop.signal.addEventListener('abort', () => session.chain.sources.remove(source), { signal: session.signal });
  update(id, { serves: session.id });
}
