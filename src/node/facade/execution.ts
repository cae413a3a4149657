/** Re-executing blocks with the chain's own actors. */
export type { AuditStatus } from '../prove/execution/audit-status.ts';
export type { ExecuteResult } from '../prove/execution/claim.ts';
export type { Execution } from '../prove/execution/executor.ts';
export { setExecutionRunner } from '../prove/execution/runner.ts';
export type { SimulateResult } from '../prove/execution/simulate-claim.ts';
