/** Opens a network of `sextant host`, and keeps this browser's own roots for it. */
import { create } from 'zustand';
import type { HostedNetwork } from '../../node/facade/files.ts';
import { readPreference, writePreference } from '../browser/preferences.ts';
import { chooseHosted, hostedSettings, type OwnRoots, olderChains, withVerified } from './hosted-roots.ts';
import { type Hindrance, openHosted, type Run } from './opening.ts';
import { useSessionStore } from './store.ts';

/** One origin may have several hosts, each under its own path. */
const ROOTS = `hosted-roots.v1 ${new URL('./', location.href).pathname}`;

interface HostedState {
  /** The one that is open. */
  readonly network?: HostedNetwork;
  /** The chains that it follows from an earlier visit's root. */
  readonly older: readonly string[];
  /** The trust of an earlier visit had run out, so the host's root took its place. */
  readonly renewed?: boolean;
}

export const useHosted = create<HostedState>(() => ({ older: [] }));

function readRoots(): OwnRoots {
  try {
    const stored: unknown[][] = JSON.parse(readPreference(ROOTS) ?? '[]');
    return stored.filter((pair): pair is [string, string] => /^\d+:[0-9A-F]{64}$/.test(`${pair?.[1]}`));
  } catch {
    return [];
  }
}

const writeRoots = (roots: OwnRoots): boolean => writePreference(ROOTS, JSON.stringify(roots));
const without = (own: OwnRoots, chains: readonly string[]): OwnRoots => own.filter(([id]) => !chains.includes(id));

/** Gives up this browser's roots of the open network for the host's. */
export function startOver(): void {
  writeRoots(without(readRoots(), useHosted.getState().older));
  location.reload();
}

export function startHosted(
  networks: readonly HostedNetwork[],
  id: string | null,
  start: (opening: Run | Hindrance) => Promise<void>,
): Promise<void> {
  const network = chooseHosted(networks, id);

  function open(own: OwnRoots): Promise<void> {
    const settings = hostedSettings(network, own, location.href);
    const older = olderChains(network, settings);
    useHosted.setState({ network, older });
    const before = useSessionStore.getState().session;
    let kept: string | undefined;
    const stop = useSessionStore.subscribe(({ session, status, parentStatus }) => {
      if (!session || session === before) return;
      const chains = { chainId: status.chainId, parentChainId: parentStatus?.chainId };
      const expired = [
        status.phase === 'expired' && network.chainId,
        parentStatus?.phase === 'expired' && network.parentChainId,
      ].filter((chain): chain is string => older.includes(`${chain}`));
      if (expired.length) {
        stop();
        writeRoots(without(readRoots(), expired));
        useHosted.setState({ renewed: true });
        void open(without(own, expired));
      } else if (kept !== JSON.stringify(chains)) {
        kept = JSON.stringify(chains);
        writeRoots(withVerified(readRoots(), settings, chains));
      }
    });
    const opening = openHosted(settings);
    const roots = own.map(([chainId, root]) => [root, chainId] as const);
    return start(opening.kind === 'run' ? { ...opening, chainIds: new Map(roots) } : opening);
  }
  return open(readRoots());
}
