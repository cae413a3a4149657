import type {} from '../../platform/events.ts';

declare module '../../platform/events.ts' {
  interface EventMap {
    'peer.connected': { peer: string; transport: string; outbound: boolean };
    'peer.disconnected': { peer: string; cause: string };
    'peer.dial-failed': { address: string; cause: string };
    'peer.banned': { peer: string; cause: string };
    /** A request of a peer was answered. `outcome` is `ok`, or the reason why not. */
    'peer.served': { kind: string; bytes: number; outcome: string };
    /** `outcome` is `accept`, `ignore` or `reject`. */
    'gossip.checked': { topic: string; peer: string; outcome: string };
    'network.failed': { part: string; cause: string };
  }
}
