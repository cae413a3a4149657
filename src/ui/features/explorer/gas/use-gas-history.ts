import { useState } from 'react';
import { type Failure, failureOf, type Proven } from '../../../../core/verdict.ts';
import { parseHeight } from '../../../../node/facade/basics.ts';
import { type BlockGas, readBlockGas } from '../../../../node/facade/explorer.ts';
import { useAsync, useSession } from '../../../kit/index.ts';

const BLOCKS_AT_ONCE = 6;

export interface GasHistory {
  /** Consecutive, oldest first. */
  readonly blocks: readonly Proven<BlockGas>[];
  readonly loading: boolean;
  /** Why there are fewer blocks than were asked for. */
  readonly failure: Failure | undefined;
}

/** The last `count` blocks up to `last`, or up to the newest provable one. They come in newest first. */
export function useGasHistory(count: number, last: string | undefined): GasHistory {
  const { chain } = useSession();
  const [known] = useState(() => new Map<number, Proven<BlockGas>>());
  const inputs = `${count} ${last}`;
  const [partial, setPartial] = useState<{ inputs: string; blocks: readonly Proven<BlockGas>[] }>();

  const { value, failure } = useAsync(
    async (signal) => {
      const to = last === undefined ? (await chain.tip()).value.header.height - 1 : parseHeight(last);
      const from = Math.max(to - count + 1, 1);
      for (const height of known.keys()) if (height < from || height > to) known.delete(height);
      const read = (height: number) => known.get(height) ?? readBlockGas(chain, height).catch(failureOf);
      const blocks: Proven<BlockGas>[] = [];
      for (let top = to; top >= from && !signal.aborted; top -= BLOCKS_AT_ONCE) {
        const heights = Array.from({ length: Math.min(BLOCKS_AT_ONCE, top - from + 1) }, (_, i) => top - i);
        const fresh = heights.some((height) => !known.has(height));
        for (const block of await Promise.all(heights.map(read))) {
          if (block.verdict !== 'verified') return { blocks: blocks.reverse(), stopped: block };
          known.set(block.value.height, block);
          blocks.push(block);
        }
        if (fresh && !signal.aborted) setPartial({ inputs, blocks: blocks.toReversed() });
      }
      return { blocks: blocks.reverse(), stopped: undefined };
    },
    [chain, inputs],
    { live: last === undefined },
  );
  return {
    blocks: value?.blocks ?? (partial?.inputs === inputs ? partial.blocks : []),
    loading: !value && !failure,
    failure: failure ?? value?.stopped,
  };
}
