import { demoRecording } from '../../test/support/demo.ts';

const alpha = await demoRecording('alpha');
/** A stretch of the demo with checkpoints, messages and a change of validators. */
export const HEIGHTS = { warm: 198, first: 205, last: 235 };
const [FROM, TO] = [alpha.timeOf(HEIGHTS.warm), alpha.timeOf(HEIGHTS.last)];
const SPEED = (TO - FROM) / (1000 * (HEIGHTS.last - HEIGHTS.warm));

/** The demo's time, played at a block a second from the moment `began`. */
export const clockFrom = (began: number) => () => Math.round(Math.min(TO, FROM + SPEED * (Date.now() - began)));

/** When the play reaches that block. */
export const momentOf = (began: number, height: number) => began + (alpha.timeOf(height) - FROM) / SPEED;
