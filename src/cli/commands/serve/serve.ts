import { parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { failureOf, InputError, VerdictError } from '../../../core/verdict.ts';
import { jsonRpc } from '../../../node/client/filecoin/json-rpc.ts';
import { lotusRpc } from '../../../node/client/filecoin/lotus-source.ts';
import { isHttpPeer } from '../../../node/client/http-peers.ts';
import { parsePeerAddress } from '../../../node/client/p2p/addresses.ts';
import { endpointOf } from '../../../node/client/sources/rpc/endpoint.ts';
import { rpcSource } from '../../../node/client/sources/rpc/source.ts';
import type { Source } from '../../../node/client/sources/source.ts';
import { formatTrust } from '../../../node/client/trust.ts';
import type { Endpoint } from '../../../node/platform/http.ts';
import { endpointsOf } from '../../access.ts';
import type { ListenFlags } from '../../flags.ts';
import { openNetwork, trustSettings } from '../../network.ts';
import { print, printFailure, warn } from '../../output.ts';
import { foreignParentOf } from '../../parent.ts';
import { type ForeignParentFlags, hasForeignParent, isRootless } from '../../parent-flags.ts';
import { hostDemo, hostLive, type Relays } from './hosts.ts';
import { requirePage, startSite } from './site.ts';

interface ServeFlags extends ForeignParentFlags, ListenFlags {
  /** Nobody asked for this port, so another will do if it is taken. */
  readonly portIsDefault: boolean;
}

/** The flags as the link that the page opens. Each is read here first, so that a mistake shows in the terminal. */
async function linkOf(flags: ServeFlags): Promise<URLSearchParams> {
  const { subnet, parent } = (await trustSettings(flags)).trust;
  if (flags.subnet !== undefined) parseSubnetId(flags.subnet);
  if (!flags.rpc && !flags.peer) throw new InputError('A source is needed: give --rpc URL or --peer MULTIADDR.');
  if (!subnet && !((parent || flags.parentF3) && flags.subnet)) {
    throw new InputError(
      'A trust root is needed: give --trust HEIGHT:HASH, a recent block whose hash you got from someone you trust.',
    );
  }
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

/** It only warns: a browser may hold newer trusted headers than the root, and a node may come back. */
async function warnOfBadRoot(flags: ServeFlags): Promise<void> {
  const network = await openNetwork({ ...flags, peer: undefined, parentF3: undefined });
  const { subnet } = network.trust;
  try {
    if (subnet && flags.rpc) await (await network.fleet.chain()).tip();
  } catch (error) {
    printFailure(failureOf(error), {});
  } finally {
    await network.close();
  }
}

/** A witness that is down is left out with a warning. It is an error only if none answers. */
async function answering(endpoints: readonly Endpoint[]): Promise<Source[]> {
  const sources = endpoints.map(rpcSource);
  const probe = (source: Source) => source.get('status', {}).then(() => undefined, failureOf);
  const failures = await Promise.all(sources.map(probe));
  if (failures[0] && failures.every(Boolean)) throw new VerdictError(failures[0]);
  for (const failure of failures) if (failure) warn(`Going on without a source: ${failure.message}`);
  return sources.filter((_, at) => !failures[at]);
}

/** The RPCs of a parent that is no CometBFT chain. A bridge serves any other. */
async function relaysOf(flags: ServeFlags): Promise<Relays | undefined> {
  if (!hasForeignParent(flags) && !isRootless(flags)) return undefined;
  const parent = foreignParentOf(flags, () => {});
  if (parent.kind === 'ethereum-rpc')
    return { parameter: 'parent-eth-rpc', rpcs: parent.rpcs.map(endpointOf).map(jsonRpc) };
  // This refuses a CometBFT parent whose root was forgotten.
  if (!parent.f3) await parent.sources();
  return { parameter: 'parent-rpc', rpcs: endpointsOf(flags, flags.parentRpc).map(lotusRpc) };
}

function printBridge(addresses: readonly string[]): void {
  for (const address of addresses) print(`Bridge: ${address}`);
}

export async function serve(flags: ServeFlags): Promise<void> {
  const { rpc, peer, trust, parentRpc, parentTrust, subnet } = flags;
  const link = [rpc, peer, trust, parentRpc, parentTrust, subnet, hasForeignParent(flags)].some(Boolean)
    ? await linkOf(flags)
    : undefined;
  const relays = await relaysOf(flags);
  requirePage();
  const place = { host: flags.host, port: 0, maxPerAddress: flags.maxPerAddress };
  const host = await (link
    ? hostLive(
        [await answering(endpointsOf(flags, rpc)), await answering(endpointsOf(flags, relays ? [] : parentRpc))],
        link,
        place,
        relays,
      )
    : hostDemo(place, printBridge));
  const site = await startSite(flags, host.routes)
    .catch((error) => (flags.portIsDefault ? startSite(place, host.routes) : Promise.reject(error)))
    .catch(async (error) => {
      await host.close();
      throw error;
    });
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => void Promise.allSettled([site.close(), host.close()]).then(() => process.exit()));
  }
  print(`Sextant is ${link ? 'following your subnet' : 'playing its demo recording'} at ${site.url}`);
  printBridge(host.addresses());
  if (link) await warnOfBadRoot(flags);
}
