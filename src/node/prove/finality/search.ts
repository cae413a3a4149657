/** Older state is pruned on most nodes, and costs a walk back through the headers. */
export const MAX_LOOKBACK = 2 ** 14;

/**
 * The first height above `floor` at which `holds` is true, given that it holds at `newest` and stays
 * true once it is. It gallops backwards, since what people ask about is recent, and on multiples of
 * powers of two, so that searches share the states that they read. `undefined` past the lookback.
 */
export async function firstHeight(
  floor: number,
  newest: number,
  holds: (height: number) => Promise<boolean>,
): Promise<number | undefined> {
  let [low, high] = [floor, newest];
  for (let stride = 2; ; stride *= 2) {
    const probe = Math.floor((high - 1) / stride) * stride;
    if (probe <= floor) break;
    if (newest - high > MAX_LOOKBACK) return undefined;
    if (!(await holds(probe))) {
      low = probe;
      break;
    }
    high = probe;
  }
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (await holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}
