/** The time axis of the lanes. New blocks slide it along, and leave each mark's own coordinates as they were. */

/** A change of scale moves every mark, so it comes in steps of about 4%. */
const STEPS_PER_DOUBLING = 16;
/** Coordinates start anew after this many pixels, since a browser draws in single precision. */
const ERA_PX = 20_000;

export interface Axis {
  readonly pxPerMs: number;
  /** A time's place, before the shift. */
  x(time: number): number;
  /** Added to every `x`, it puts the newest time at the right end. */
  readonly shift: number;
}

const tenths = (px: number): number => Math.round(10 * px) / 10;

/** Puts `end` at the pixel `right`, and `start` at `left` or up to a step of scale beyond it. */
export function axisFor(start: number, end: number, left: number, right: number): Axis {
  const steps = Math.ceil(STEPS_PER_DOUBLING * Math.log2(Math.max(1, right - left) / Math.max(1, end - start)));
  const pxPerMs = 2 ** (steps / STEPS_PER_DOUBLING);
  const origin = (Math.floor((end * pxPerMs) / ERA_PX) * ERA_PX) / pxPerMs;
  const x = (time: number): number => tenths((time - origin) * pxPerMs);
  return { pxPerMs, x, shift: tenths(right - x(end)) };
}
