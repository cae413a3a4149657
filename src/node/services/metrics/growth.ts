/** Tells a leak from the ordinary rise and fall of a heap. */

/** Memory outside every bounded cache, just after a garbage collection. */
export interface Floor {
  readonly at: number;
  readonly bytes: number;
}

export interface Growth {
  readonly bytes: number;
  readonly ms: number;
}

const STRETCHES = 5;
const MIN_MS = 2 * 60_000;
const MIN_BYTES = 8 * 2 ** 20;
/** Each stretch must add this share of the whole rise, so that one step, such as a view loading, is not steady. */
const MIN_STEP_SHARE = 1 / 16;

function growthOver(floors: readonly Floor[]): Growth | undefined {
  const lows = Array.from({ length: STRETCHES }, (_, stretch) =>
    floors
      .slice(Math.floor((stretch * floors.length) / STRETCHES), Math.floor(((stretch + 1) * floors.length) / STRETCHES))
      .reduce((low, floor) => (floor.bytes < low.bytes ? floor : low)),
  );
  const [first, last] = [lows[0] as Floor, lows.at(-1) as Floor];
  const growth = { bytes: last.bytes - first.bytes, ms: last.at - first.at };
  const steady = lows
    .slice(1)
    .every(({ bytes }, i) => bytes - (lows[i] as Floor).bytes > growth.bytes * MIN_STEP_SHARE);
  return steady && growth.bytes >= MIN_BYTES && growth.ms >= MIN_MS ? growth : undefined;
}

/** Looks at all of `floors`, the oldest first, then at ever more recent parts. */
export function steadyGrowth(floors: readonly Floor[]): Growth | undefined {
  for (let count = floors.length; count >= STRETCHES; count = Math.floor(count * 0.75)) {
    const growth = growthOver(floors.slice(-count));
    if (growth) return growth;
  }
  return undefined;
}
