/** Opening a network: its sources, and the fleet of its nodes. */
export { expiresSoon, isCatchingUp } from '../client/expiry.ts';
export { DEFAULT_TRUSTING_PERIOD_MS, type LightNode } from '../client/light-node.ts';
export { addShelf, type Shelf } from '../client/shelves.ts';
export { Fallback } from '../client/sources/fallback.ts';
export {
  type Access,
  endpointsFrom,
  endpointsWith,
  parseHeaders,
  parseRequestBudget,
  type RpcOptions,
  requireOneHost,
} from '../client/sources/rpc/access.ts';
export { rpcSource } from '../client/sources/rpc/source.ts';
export type { Source } from '../client/sources/source.ts';
export { earliestOf } from '../client/sync/tips.ts';
export { Fleet, needsRoot } from '../prove/fleet.ts';
export { type ForeignParent, isAlone, type Network, type Role, type TrustRoots } from '../prove/network.ts';
export { diagnoseBridge, unlessBridge } from '../services/bridge-client/diagnose.ts';
export { proversOf } from '../services/bridge-client/peers.ts';
