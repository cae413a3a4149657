import type { CID } from 'multiformats/cid';
import { bytesToBigInt } from '../bytes.ts';
import type { BlockGetter } from '../ipld.ts';
import { InputError, VerdictError } from '../verdict.ts';
import { loadBytes } from './blocks.ts';
import { readEvm, readSlot } from './evm.ts';
import { openState, readActor } from './state.ts';

export interface PathBlock {
  readonly cid: Uint8Array;
  readonly bytes: Uint8Array;
}

function stopQuietly(error: unknown): void {
  if (!(error instanceof VerdictError || error instanceof InputError)) throw error;
}

/**
 * The blocks that a reader needs to get from `root` to the actor at a binary address, its type and
 * its 32-byte `slots`: each once, and hashed. Where a walk cannot go on, the blocks so far are given.
 */
export async function collectPath(
  get: BlockGetter,
  root: CID,
  address: Uint8Array,
  slots: readonly Uint8Array[],
): Promise<PathBlock[]> {
  const blocks: PathBlock[] = [];
  const asked = new Map<string, Promise<Uint8Array>>();
  const fetchOnce = async (cid: CID): Promise<Uint8Array> => {
    const bytes = await loadBytes(get, cid);
    blocks.push({ cid: cid.bytes, bytes });
    return bytes;
  };
  const recording: BlockGetter = (cid) => {
    const block = asked.get(cid.toString()) ?? fetchOnce(cid);
    asked.set(cid.toString(), block);
    return block;
  };
  try {
    const state = await openState(recording, root);
    const evm = await readEvm(state, await readActor(state, address));
    for (const slot of slots) {
      if (slot.length <= 32) await readSlot(state, evm, bytesToBigInt(slot)).catch(stopQuietly);
    }
  } catch (error) {
    stopQuietly(error);
  }
  return blocks;
}
