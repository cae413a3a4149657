/** Calls and traces. */
export type { CallClaim } from '../prove/claims/call.ts';
export type { TraceClaim } from '../prove/claims/trace.ts';
export { type CallResult, callContract } from '../prove/replay/call.ts';
export type { ReplayOptions } from '../prove/replay/jobs.ts';
export { readLogs, replayTransaction } from '../prove/replay/replay.ts';
export { setRunner } from '../prove/replay/runner.ts';
