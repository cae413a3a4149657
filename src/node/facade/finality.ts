/** The ladder, checkpoints and health checks. */
export { type CheckpointResult, checkpointClaim, messageFields } from '../prove/claims/checkpoint.ts';
export { type FinalityResult, finalityClaim } from '../prove/claims/finality.ts';
export { type InfoResult, infoClaim } from '../prove/claims/info.ts';
export { fendermintParent } from '../prove/finality/fendermint-parent.ts';
export { type FinalityFigures, followFinality } from '../prove/finality/follower.ts';
export {
  type LadderReader,
  NO_PARENT,
  type Rung,
  type RungName,
  readCheckpointLadder,
  readLadder,
} from '../prove/finality/ladder.ts';
export { readLegacyLink } from '../prove/finality/legacy.ts';
export { readRootFinal } from '../prove/finality/levels.ts';
export { figuresOf, type ParentLink, readLink } from '../prove/finality/link.ts';
export { gatewayAddressOf, type OnParent } from '../prove/finality/on-parent.ts';
export { timeOf } from '../prove/finality/pace.ts';
export { type PendingChange, readPendingChanges } from '../prove/finality/pending-changes.ts';
export { readPowerHistory } from '../prove/finality/power-history.ts';
export type { FinalityReport, Watched } from '../prove/finality/report.ts';
export { accountOfValidator, ethAddressOf, readSignings, type Signing } from '../prove/finality/signing.ts';
export { readSubmission, type SubmittedCheckpoint } from '../prove/finality/submission.ts';
export { readSubnet, type SubnetState } from '../prove/finality/subnet.ts';
export { readCoin, readStaking, type Staking } from '../prove/finality/supply.ts';
export { type CheckpointTrip, type Lag, lagsOf, readTimeline, type Timeline } from '../prove/finality/timeline.ts';
export { readCovered, readTopDown, type TopDownStep, topDownExecIn } from '../prove/finality/top-down.ts';
export { listSubnets, type SubnetList } from '../prove/finality/tree.ts';
export {
  describeChange,
  type Member,
  recordsOf,
  type SetChange,
  setChangesOf,
  tallyOf,
  uptimeOf,
  type ValidatorRecord,
} from '../prove/finality/validator-record.ts';
export { contractsOf, readVersion } from '../prove/finality/version.ts';
export { proveVotedBlock, proveVoters } from '../prove/finality/votes.ts';
export { type Outlook, readOutlook } from '../prove/health/outlook.ts';
export { readMode } from '../prove/health/steps.ts';
