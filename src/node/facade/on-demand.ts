/** Parts that load when they are first needed, since they would slow every start. */
export const loadAudit = (): Promise<typeof import('../prove/execution/audit.ts')> =>
  import('../prove/execution/audit.ts');
export const loadBlockClaim = (): Promise<typeof import('../prove/claims/block.ts')> =>
  import('../prove/claims/block.ts');
export const loadCallClaim = (): Promise<typeof import('../prove/claims/call.ts')> => import('../prove/claims/call.ts');
export const loadFinalityClaim = (): Promise<typeof import('../prove/claims/finality.ts')> =>
  import('../prove/claims/finality.ts');
export const loadMessageClaim = (): Promise<typeof import('../prove/claims/message.ts')> =>
  import('../prove/claims/message.ts');
export const loadRungClaim = (): Promise<typeof import('../prove/claims/rung.ts')> => import('../prove/claims/rung.ts');
export const loadConnection = (): Promise<typeof import('../services/provider/open.ts')> =>
  import('../services/provider/open.ts');
export const loadDatabase = (): Promise<typeof import('../client/store/database.ts')> =>
  import('../client/store/database.ts');
export const loadDemo = (): Promise<typeof import('../services/demo/programme.ts')> =>
  import('../services/demo/programme.ts');
export const loadExchangeSource = (): Promise<typeof import('../client/filecoin/exchange-source.ts')> =>
  import('../client/filecoin/exchange-source.ts');
export const loadExecuteClaim = (): Promise<typeof import('../prove/execution/claim.ts')> =>
  import('../prove/execution/claim.ts');
export const loadExecutor = (): Promise<typeof import('../prove/execution/executor.ts')> =>
  import('../prove/execution/executor.ts');
export const loadAbiFile = (): Promise<typeof import('../services/files/abi-file.ts')> =>
  import('../services/files/abi-file.ts');
export const loadUpgradeSchedule = (): Promise<typeof import('../services/files/upgrade-schedule.ts')> =>
  import('../services/files/upgrade-schedule.ts');
export const loadFinalityFollower = (): Promise<typeof import('../prove/finality/follower.ts')> =>
  import('../prove/finality/follower.ts');
export const loadLotusSource = (): Promise<typeof import('../client/filecoin/lotus-source.ts')> =>
  import('../client/filecoin/lotus-source.ts');
export const loadPeerAddresses = (): Promise<typeof import('../client/p2p/addresses.ts')> =>
  import('../client/p2p/addresses.ts');
export const loadPeerNetwork = (): Promise<typeof import('../client/p2p/network.ts')> =>
  import('../client/p2p/network.ts');
export const loadForeignParent = (): Promise<typeof import('../services/provider/foreign-parent.ts')> =>
  import('../services/provider/foreign-parent.ts');
export const loadRelatives = (): Promise<typeof import('../client/relatives.ts')> => import('../client/relatives.ts');
export const loadRpcSource = (): Promise<typeof import('../client/sources/rpc/source.ts')> =>
  import('../client/sources/rpc/source.ts');
export const loadWaiting = (): Promise<typeof import('../services/waiting.ts')> => import('../services/waiting.ts');
export const loadSimulateClaim = (): Promise<typeof import('../prove/execution/simulate-claim.ts')> =>
  import('../prove/execution/simulate-claim.ts');
export const loadIndexedDb = (): Promise<typeof import('../client/store/indexed-db.ts')> =>
  import('../client/store/indexed-db.ts');
export const loadTraceClaim = (): Promise<typeof import('../prove/claims/trace.ts')> =>
  import('../prove/claims/trace.ts');
