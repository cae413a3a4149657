import type { TrustRoot } from '../../../node/facade/basics.ts';
import { formatTrust, isHttpPeer } from '../../../node/facade/basics.ts';
import { parsePeerAddress } from '../../../node/facade/peers.ts';
import type { ForeignParentFlags } from '../../parent-flags.ts';

/** The flags that the page is told of, as link parameters. No RPC is among them: its address may hold credentials. */
export function paramsOf(flags: ForeignParentFlags, subnet?: TrustRoot, parent?: TrustRoot): URLSearchParams {
  const pairs = [
    ['trust', subnet && formatTrust(subnet)],
    ['parent-trust', parent && formatTrust(parent)],
    ['parent-f3', flags.parentF3],
    ['subnet', flags.subnet],
    ['now', flags.now],
    ['trusting-period', flags.trustingPeriod],
    ...(flags.peer ?? []).map((peer) => ['peer', isHttpPeer(peer) ? peer.trim() : parsePeerAddress(peer).toString()]),
  ];
  return new URLSearchParams(pairs.filter((pair): pair is [string, string] => pair[1] !== undefined));
}
