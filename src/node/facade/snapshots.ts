/** Tying a snapshot to its chain. */
export {
  type AccountQuestion,
  type Anchored,
  anchorSnapshot,
  type ContentsReport,
  reportContents,
} from '../prove/snapshot/report.ts';
export { anchorSubnet, snapshotSource } from '../prove/snapshot/subnet.ts';
