/** The files that users bring and take. */
export { parseAbiFile } from '../services/files/abi-file.ts';
export type { Built } from '../services/files/build-file.ts';
export { type ExportRow, toCsv, toJson } from '../services/files/export.ts';
export { readCertificatesFile, readTableFile } from '../services/files/f3-files.ts';
export { parseGenesisFile } from '../services/files/genesis-file.ts';
export { accountRows, entryRows, isWhole } from '../services/files/history-rows.ts';
export {
  type Broadcast,
  type HostConfig,
  type HostedContracts,
  type HostedNetwork,
  type HostedStatus,
  parseHostConfig,
} from '../services/files/host-config.ts';
export {
  compilerFor,
  fileNameOf,
  MAX_LABEL,
  MAX_LABELS,
  readShipped,
  type Shipped,
  shippedAccount,
} from '../services/files/host-contracts.ts';
export { MAX_KEY_FILE_BYTES, readKeyFile, readStatementFile } from '../services/files/proof-files.ts';
export {
  type Comparison,
  type Compiler,
  compareBuilds,
  compareOutput,
  parseCompilerFile,
  parseSourceFile,
} from '../services/files/source-file.ts';
export { transactionRows } from '../services/files/transaction-rows.ts';
export { parseAppVersion, parseSchedule, upgradeJson } from '../services/files/upgrade-schedule.ts';
