import { InputError, VerdictError } from '../core/verdict.ts';
import { addShelf, type Shelf } from '../node/facade/network.ts';
import type { Database } from '../node/facade/storage.ts';
import { codeShelf, stateShelf } from '../node/facade/storage.ts';

async function openFile(path: string): Promise<Shelf> {
  const [{ openBlocks }, { openSnapshot }] = await Promise.all([
    import('../core/filecoin/snapshot/blocks.ts'),
    import('./commands/filecoin/disk.ts'),
  ]);
  try {
    return await openBlocks((await openSnapshot(path)).file);
  } catch (error) {
    throw error instanceof VerdictError ? new InputError(`--blocks cannot use ${path}: ${error.message}`) : error;
  }
}

/** Puts the files of `--blocks`, and the actor code and state in `--data-dir`, before the sources. */
export async function openShelves(
  paths: readonly string[] = [],
  database?: Database,
): Promise<{ close(): Promise<void> }> {
  const files = await Promise.all(paths.map(openFile));
  const [code, state] = database ? [codeShelf(database), stateShelf(database)] : [];
  const removals = [...files, ...(code && state ? [code, state] : [])].map(addShelf);
  return {
    async close() {
      for (const remove of removals) remove();
      await Promise.all([code?.settled(), state?.close()]);
    },
  };
}
