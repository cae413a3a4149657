import type { LightNode } from '../../client/light-node.ts';
import { formatBlock } from './blocks.ts';

/** After a longer gap, a subscriber hears only of the newest blocks. */
const MAX_CATCH_UP = 64;

/**
 * Announces each block after `height` once it is provable, in order. A block that cannot be read yet
 * is tried again at the next tip. Returns the function that stops it.
 */
export function watchHeads(node: LightNode, height: number, announce: (head: unknown) => void): () => void {
  let announced = height;
  let latest = height;
  let running = false;
  let stopped = false;

  async function catchUp(): Promise<void> {
    latest = Math.max(latest, (node.status().tip?.height ?? 0) - 1);
    if (running) return;
    running = true;
    while (!stopped && announced < latest) {
      const next = Math.max(announced + 1, latest - MAX_CATCH_UP + 1);
      const block = await formatBlock(node, next, false).catch(() => undefined);
      if (!block || stopped) break;
      announced = next;
      const { transactions: _, uncles: __, ...head } = block;
      announce(head);
    }
    running = false;
  }

  const unsubscribe = node.watchStatus(() => void catchUp());
  void catchUp();
  return () => {
    stopped = true;
    unsubscribe();
  };
}
