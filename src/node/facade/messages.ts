/** Cross-subnet messages. */
export { arrivalArgs, type MessageResult, messageArgs, messageClaimWith } from '../prove/claims/message.ts';
export type { Sent } from '../prove/finality/sent.ts';
export type { Journey } from '../prove/tracker/journey.ts';
export { parseQuery, type Tracked, Tracker } from '../prove/tracker/tracker.ts';
export { type Statement, statementsOf, statusOf } from '../prove/tracker/words.ts';
