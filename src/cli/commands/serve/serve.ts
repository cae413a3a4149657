import { parseSubnetId } from '../../../core/ipc/subnet-id.ts';
import { failureOf, InputError, VerdictError } from '../../../core/verdict.ts';
import type { Endpoint } from '../../../node/facade/basics.ts';
import type { Source } from '../../../node/facade/network.ts';
import { rpcSource } from '../../../node/facade/network.ts';
import { endpointsOf } from '../../access.ts';
import type { ListenFlags } from '../../flags.ts';
import { closeOnSignal } from '../../lifetime.ts';
import { openNetwork, trustSettings } from '../../network.ts';
import { print, printFailure, warn } from '../../output.ts';
import { type ForeignParentFlags, hasForeignParent } from '../../parent-flags.ts';
import { hostDemo, hostLive } from './hosts.ts';
import { paramsOf } from './link.ts';
import { relaysOf } from './parent-relay.ts';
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
  return paramsOf(flags, subnet, parent);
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
  const { routes, unready } = host;
  const site = await startSite({ ...flags, unready }, routes)
    .catch((error) => (flags.portIsDefault ? startSite({ ...place, unready }, routes) : Promise.reject(error)))
    .catch(async (error) => {
      await host.close();
      throw error;
    });
  closeOnSignal(() => Promise.allSettled([site.close(), host.close()]));
  print(`Sextant is ${link ? 'following your subnet' : 'playing its demo recording'} at ${site.url}`);
  printBridge(host.addresses());
  if (link) await warnOfBadRoot(flags);
}
