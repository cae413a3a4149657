/** Blocks, transactions, accounts and state. */
export { type AccountResult, accountClaim } from '../prove/claims/account.ts';
export type { BlockResult } from '../prove/claims/block.ts';
export { alarmIn, delivered, type Goal, rungReached, type Shortfall } from '../prove/claims/goals.ts';
export { type HeaderResult, headerClaim } from '../prove/claims/header.ts';
export { type HistoryResult, historyClaim } from '../prove/claims/history.ts';
export { type Result, resultOf } from '../prove/claims/printed.ts';
export type { BlockRung, RungResult } from '../prove/claims/rung.ts';
export { type TokensResult, tokensClaim } from '../prove/claims/tokens.ts';
export {
  contentOf,
  describeTransaction,
  type TransactionResult,
  transactionClaim,
} from '../prove/claims/transaction.ts';
export { type ValidatorsResult, validatorsClaim } from '../prove/claims/validators.ts';
export { listStorage, type Profile, readContractCode, readProfile, readSlotPath } from '../prove/explorer/accounts.ts';
export { actionOf, isDeployment, messageIn } from '../prove/explorer/actions.ts';
export { type Planned, tryCrossing } from '../prove/explorer/crossing-trial.ts';
export { type BlockGas, gasMarketAfter, readBlockGas } from '../prove/explorer/gas.ts';
export { codeAt, readProxy } from '../prove/explorer/proxies.ts';
export { judgeSender, type Receipt, readFee, readNodeAccount, readReceipt } from '../prove/explorer/receipts.ts';
export { findHash, RECENT_BLOCKS } from '../prove/explorer/search.ts';
export { broadcast, findObstacles, type Outgoing, prepareTransaction } from '../prove/explorer/send.ts';
export {
  diffStates,
  type IpldBlock,
  listActors,
  type StateChange,
  walkIpld,
  walkState,
} from '../prove/explorer/state-browser.ts';
export { relate } from '../prove/explorer/subnet-relation.ts';
export { readTokenStandard } from '../prove/explorer/token-standard.ts';
export {
  displayHash,
  findTransaction,
  readTransactions,
  rpcHash,
  signedEth,
  type Transaction,
  transactionAt,
} from '../prove/explorer/transactions.ts';
export { type Holder, type Logged, readActivity, readTokenFacts } from '../prove/money/activity.ts';
export { readDelivered } from '../prove/money/delivered.ts';
export { type Entry, holderOf } from '../prove/money/entries.ts';
export {
  type Depth,
  FIRST_PAGE,
  firstPageQuestions,
  type History,
  HistoryScan,
  MAX_ENTRIES,
} from '../prove/money/history.ts';
export { type Holding, readHoldings, searchNote } from '../prove/money/holdings.ts';
export { readPlannedMoves } from '../prove/money/planned.ts';
export { type Moves, readCrossing, readMoves } from '../prove/money/summary.ts';
export { listTokens, TokenReader } from '../prove/money/tokens.ts';
export { describeCompleteness } from '../prove/money/words.ts';
export { readBlock } from '../prove/reads/block.ts';
export { readGaps } from '../prove/reads/block-gaps.ts';
export { type Checkpoint, readCheckpoint } from '../prove/reads/checkpoint.ts';
export { newestState, stateAfter } from '../prove/reads/state.ts';
export { describeOutcome, readUpgrades, stageOf, type UpgradeReport } from '../prove/reads/upgrades.ts';
export { parseQuery, type Query } from '../services/query.ts';
export { accountOf, type Draft, readDraft, sendWithWallet, type WalletProvider } from '../services/wallet.ts';
