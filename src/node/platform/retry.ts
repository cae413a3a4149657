/** How long each kind of passing fault is waited out. `docs/sources.md` states these figures. */

/** The waits before the second try, the third, and so on. */
export type Waits = readonly number[];

const growing = (firstMs: number, factor: number, count: number): Waits =>
  Array.from({ length: count }, (_, retry) => Math.round(firstMs * factor ** retry));

export const WAITS = {
  /** A cut connection or a gateway's error. */
  passing: growing(50, 2, 7),
  /** The same, from a source that has shown no sign of life. */
  brief: growing(50, 2, 2),
  /** A peer that could not be dialled, which is tried again within half a second. */
  redial: [600],
  /** A rate limit that names no time. */
  limited: growing(250, 2, 8),
  /** Something that the source has claimed to have, and that one node behind its address lacks. */
  lagging: growing(10, 1.4, 15),
  /** Something that another node behind the same address may have. */
  doubted: growing(5, 1.4, 6),
} as const;

/** A quota for one minute is worth waiting for, and one for an hour is not. */
export const MOST_LIMITED_MS = 70_000;
