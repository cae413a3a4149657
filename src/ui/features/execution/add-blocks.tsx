import type { ReactElement } from 'react';
import { addShelf } from '../../../node/facade/network.ts';
import { FileDrop, Loading, Problem, useAction } from '../../kit/index.ts';

/** Each holds an index of its blocks, or all of them if it is compressed. */
const MAX_FILES = 4;
const removals: (() => void)[] = [];

async function shelve(file: File): Promise<void> {
  const [{ openBlocks }, { blobFile }] = await Promise.all([
    import('../../../core/filecoin/snapshot/blocks.ts'),
    import('../../../workers/snapshot-service.ts'),
  ]);
  if (removals.push(addShelf(await openBlocks(blobFile(file)))) > MAX_FILES) removals.shift()?.();
}

/** Takes a CAR whose blocks then come before the sources', until the page closes. */
export function AddBlocks({ onAdded }: { onAdded: () => void }): ReactElement {
  const adding = useAction((_, file: File) => shelve(file).then(onAdded));
  return (
    <>
      <FileDrop
        label="A CAR with the missing blocks"
        hint="Such as an actor bundle or a snapshot. Each block is hashed before use. It stays on this device."
        onFiles={([file]) => adding.run(file)}
      />
      {adding.running && <Loading>Reading the file…</Loading>}
      {adding.failure && <Problem failure={adding.failure} />}
    </>
  );
}

export const lacksBlocks = (reason: string | undefined): boolean =>
  reason === 'code-missing' || reason === 'ipld-block-missing';
