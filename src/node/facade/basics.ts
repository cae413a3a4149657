/** What everything uses: the types of a chain, events, clocks, caches, and parsers of what people type. */
export type { Chain, TrustRoot, VerifiedHeader, VerifiedLightBlock } from '../client/chain.ts';
export { isHttpPeer, libp2pPeers } from '../client/http-peers.ts';
export { type Basis, basisOf, type Certified, FINAL_BY, type Parent, type ParentBlock } from '../client/parent.ts';
export { parseRelativeRoots, type Relatives } from '../client/relatives.ts';
export { endpointOf, parseEndpoint, type RpcAddress, withoutSecrets } from '../client/sources/rpc/endpoint.ts';
export type { Branch, Fork, NodeStatus, Phase, SourceReport } from '../client/status.ts';
export { formatTrust, parseHeight, parseTrust } from '../client/trust.ts';
export { sharedAborter } from '../platform/aborter.ts';
export {
  type HolderReport,
  isOverLimit,
  MIN_MEMORY_BUDGET,
  memoryBudget,
  memoryReport,
  setMemoryBudget,
  trackMemory,
} from '../platform/caches.ts';
export type { Clock } from '../platform/clock.ts';
export { realTimer, type Timer, wallClock } from '../platform/clock.ts';
export { durationWarning, parseDuration, parseInstant } from '../platform/durations.ts';
export { EventBus, type NodeEvent } from '../platform/events.ts';
export type { Endpoint } from '../platform/http.ts';
export { parseJson } from '../platform/http.ts';
export { parseJsonFile } from '../platform/json-file.ts';
export { shortenPeers } from '../platform/peer-names.ts';
export { atOrBelow, countHeights, type Ranges, removeRange } from '../platform/ranges.ts';
export { parseSize } from '../platform/sizes.ts';
export { backOff, limiter, pause, until } from '../platform/timing.ts';
