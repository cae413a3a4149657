/** A worker's jobs on a snapshot. A worker serves one snapshot, which `openSnapshot` names. */
import { CID } from 'multiformats/cid';
import type { F3Trust } from '../core/filecoin/f3/types.ts';
import type { ByteFile } from '../core/filecoin/snapshot/byte-file.ts';
import type { FilecoinContents } from '../core/filecoin/snapshot/contents.ts';
import type { Snapshot } from '../core/filecoin/snapshot/inspect.ts';
import type { ScanProgress } from '../core/filecoin/snapshot/scan.ts';
import type { BlockGetter } from '../core/ipld.ts';
import { InputError, messageOf } from '../core/verdict.ts';
import { type BackendChoice, createBulkHasher } from './hashing/bulk-hasher.ts';

const REPORT_EVERY_MS = 100;

/** Passes on a few reports a second, so that drawing them does not cost more than the work. */
export function seldom<T>(report: (value: T) => void): (value: T) => void {
  let due = 0;
  return (value) => {
    if (performance.now() < due) return;
    due = performance.now() + REPORT_EVERY_MS;
    report(value);
  };
}

export const blobFile = (file: File): ByteFile => ({
  name: file.name,
  size: file.size,
  async read(offset, length) {
    try {
      return new Uint8Array(await file.slice(offset, offset + length).arrayBuffer());
    } catch (error) {
      throw new InputError(`${file.name} cannot be read: ${messageOf(error)}`);
    }
  },
});

let opened: Snapshot;
let blocks: Promise<{ roots: readonly CID[]; get: BlockGetter }> | undefined;

function openedBlocks(): NonNullable<typeof blocks> {
  blocks ??= import('../core/filecoin/snapshot/blocks.ts').then(({ openBlocks }) => openBlocks(opened.file));
  return blocks;
}

const get: BlockGetter = async (cid) => (await openedBlocks()).get(cid);
const browsing = () => import('../core/filecoin/snapshot/browse.ts');

export const snapshotService = {
  /** `files` are one CAR, or a Fendermint snapshot's parts. `manifest` is its parsed JSON. */
  async openSnapshot(files: readonly File[], manifest: unknown): Promise<void> {
    const { isPartName, joinParts, parseManifest } = await import('../core/filecoin/snapshot/folder.ts');
    const parts = files.filter(({ name }) => isPartName(name)).map(blobFile);
    const stated = manifest === undefined ? undefined : parseManifest(manifest);
    if (parts.length || stated) opened = { file: joinParts('the snapshot', parts, stated), manifest: stated };
    else if (files[0] && files.length === 1) opened = { file: blobFile(files[0]) };
    else throw new InputError('Give one CAR file, or the manifest and the parts of one Fendermint snapshot.');
  },

  async inspectSnapshot(backend: BackendChoice, onProgress: (progress: ScanProgress) => void) {
    const [{ inspectSnapshot }, hasher] = await Promise.all([
      import('../core/filecoin/snapshot/inspect.ts'),
      createBulkHasher(backend),
    ]);
    try {
      return await inspectSnapshot(opened, hasher, seldom(onProgress));
    } finally {
      hasher.close();
    }
  },

  /** What the snapshot claims to be, without hashing all of it first. */
  async snapshotContents() {
    const [{ readContents }, { roots }] = await Promise.all([
      import('../core/filecoin/snapshot/contents.ts'),
      openedBlocks(),
    ]);
    return { roots: roots.map(String), contents: await readContents(get, roots) };
  },

  async snapshotFinalHead(contents: FilecoinContents, trust: F3Trust) {
    return (await import('../core/filecoin/snapshot/anchor.ts')).checkFinalHead(opened.file, contents, trust);
  },

  async snapshotMissingBlocks(stateRoot: string) {
    return (await import('../core/filecoin/snapshot/blocks.ts')).missingFromState(opened.file, stateRoot);
  },

  snapshotBlock: (cid: string) => get(CID.parse(cid)),
  snapshotActors: async (root: string, limit: number) => (await browsing()).listActors(get, CID.parse(root), limit),
  snapshotTipsets: async (headKey: Uint8Array, limit: number) => (await browsing()).listTipsets(get, headKey, limit),
  async snapshotAccount(root: string, address: Uint8Array, slot: bigint | undefined) {
    return (await browsing()).readAccountAt(get, CID.parse(root), address, slot);
  },
};
