/** Evidence files and recordings. */
export { MAX_ARCHIVE_BYTES } from '../services/archive/archive.ts';
export {
  checkEvidence,
  type Evidence,
  exportEvidence,
  exportFromFleet,
  exportRenewed,
  openEvidence,
  trustFlag,
  trustFlags,
} from '../services/archive/evidence.ts';
export { record } from '../services/archive/recorder.ts';
export { openRecording, recordingSource } from '../services/archive/recording.ts';
