/** The parents that are not CometBFT chains, from the link parameters `parent-f3` and `parent-eth-rpc`. */
import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { lotusSource } from '../../../node/client/filecoin/lotus-source.ts';
import type { FilecoinSource } from '../../../node/client/filecoin/source.ts';
import type { Parent } from '../../../node/client/parent.ts';
import { ethereumParent } from '../../../node/prove/filecoin/ethereum-parent.ts';
import { filecoinParent } from '../../../node/prove/filecoin/filecoin-parent.ts';
import type { Session } from '../../session/session.ts';
import { workerChecker } from './worker-checker.ts';

type Surroundings = Pick<Session, 'settings' | 'network' | 'database' | 'events' | 'signal'>;

async function bridgeSources({ network, settings }: Surroundings, name: string): Promise<FilecoinSource[]> {
  if (!network) return [];
  const [{ exchangeSource }, { parsePeerAddress }] = await Promise.all([
    import('../../../node/client/filecoin/exchange-source.ts'),
    import('../../../node/client/p2p/addresses.ts'),
  ]);
  return settings.peers.map((peer) => exchangeSource(network.host.libp2p, parsePeerAddress(peer), name));
}

/** Resolves without waiting for any source. Throws an `InputError` for a parameter that cannot be read. */
export async function openForeignParent(surroundings: Surroundings): Promise<Parent | undefined> {
  const { settings, database, events, signal } = surroundings;
  const root = settings.params.get('parent-f3')?.trim();
  if (!root) {
    const rpcs = settings.params.getAll('parent-eth-rpc').filter((url) => url.trim());
    return rpcs.length ? ethereumParent(rpcs) : undefined;
  }
  const trust = parseF3Trust(root);
  return filecoinParent({
    trust,
    sources: [...settings.parentRpcs.map(lotusSource), ...(await bridgeSources(surroundings, trust.network))],
    checker: workerChecker(signal),
    store: database,
    events: events.forChain('parent'),
    followUntil: signal,
  });
}
