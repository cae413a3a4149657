import { msFromNanos } from '../../../core/cometbft/time.ts';
import { hasGenesisTime } from '../../../core/cometbft/verify.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';

export interface Gap {
  readonly height: number;
  readonly seconds: number;
}

/** The time that each of the newest `count` blocks took, oldest first. */
export async function readGaps(chain: Chain, count: number): Promise<Proven<Gap[]>> {
  const tip = await chain.tip();
  const gaps: Gap[] = [];
  let later = tip.value.header;
  while (gaps.length < count && later.height > 1) {
    // A pruned source shortens the chart, and no more.
    const earlier = (await chain.header(later.height - 1).catch(() => undefined))?.value.header;
    if (!earlier || hasGenesisTime(earlier)) break;
    gaps.unshift({ height: later.height, seconds: msFromNanos(later.time - earlier.time) / 1000 });
    later = earlier;
  }
  return proven(gaps, tip.why, {
    check: 'header-times',
    message: `The times are those in headers ${later.height} to ${tip.value.header.height}, each of them verified.`,
  });
}
