import { equalBytes } from '../../../core/bytes.ts';
import type { Header, Validator } from '../../../core/cometbft/types.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { ahead } from '../../client/scout.ts';
import { NEAR } from '../../client/sync/header-sync.ts';

const SAMPLES = 32;
/** Below the trust root every header on the way must be fetched, so the history reaches only this far there. */
const BLOCKS_BELOW_ROOT = 512;
const MAX_SETS = 24;

export interface PowerEpoch {
  /** The first block that this set signs, or the start of the history. */
  readonly from: number;
  readonly validators: readonly Validator[];
}

interface Sampling {
  /** Blocks between two samples. A subnet changes its set once a period at most, so that step misses none. */
  readonly step?: number;
  /** Rejects where a source lacks a header, in place of starting the history above it. */
  readonly whole?: boolean;
}

const floorOf = (chain: Chain, tip: number, span: number): number =>
  Math.max(1, tip - span, Math.min(chain.trust.height, tip - BLOCKS_BELOW_ROOT));

/** Fetches at once the headers that `readPowerHistory` walks one after another. Of a long span, only the samples. */
export function foreseePowerHistory(chain: Chain, tip: number, span: number, step: number): void {
  const floor = floorOf(chain, tip, span);
  ahead(chain, async (scout) => {
    if (step > NEAR) {
      const samples = Array.from(
        { length: Math.floor(tip / step) - Math.floor(floor / step) },
        (_, i) => (Math.floor(tip / step) - i) * step,
      );
      return Promise.all([floor, ...samples].map((height) => scout.header(height)));
    }
    const headers = await scout.headers(floor, tip);
    const firsts = headers.filter(
      (one, i) => !i || !equalBytes(one.validatorsHash, (headers[i - 1] as Header).validatorsHash),
    );
    return Promise.all(
      firsts.slice(-MAX_SETS).flatMap(({ height }) => [scout.commit(height), scout.get('validators', { height })]),
    );
  });
}

/**
 * The validator sets up to block `tip`, oldest first. It compares sampled headers and bisects where
 * they differ, so a change that is undone between two samples is not seen.
 */
export async function readPowerHistory(
  chain: Chain,
  tip: number,
  span: number,
  sampling: Sampling = {},
): Promise<Proven<PowerEpoch[]>> {
  const floor = floorOf(chain, tip, span);
  const { step = 2 ** Math.max(0, Math.ceil(Math.log2((tip - floor + 1) / SAMPLES))), whole } = sampling;
  foreseePowerHistory(chain, tip, span, step);
  const hashAt = async (height: number): Promise<Uint8Array> =>
    (await chain.header(height)).value.header.validatorsHash;
  const starts: number[] = [];
  let [high, current] = [tip, await hashAt(tip)];
  while (high > floor && starts.length < MAX_SETS) {
    let low = Math.max(floor, Math.floor((high - 1) / step) * step);
    const hash = await (whole ? hashAt(low) : ifAvailable(hashAt(low)));
    if (!hash) break;
    if (!equalBytes(hash, current)) {
      while (high - low > 1) {
        const middle = Math.floor((low + high) / 2);
        if (equalBytes(await hashAt(middle), current)) high = middle;
        else low = middle;
      }
      starts.unshift(high);
      current = await hashAt(low);
    }
    high = low;
  }
  const blocks = await Promise.all([high, ...starts].map((height) => chain.lightBlock(height)));
  return proven(
    blocks.map(({ value }) => ({ from: value.header.height, validators: value.validators })),
    blocks.flatMap(({ why }) => why),
  );
}
