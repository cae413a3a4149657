/** Chooses the network that the page opens: the link's, the host's, the last one used, or the demo. */

import { InputError } from '../../core/verdict.ts';
import { formatTrust, parseHeight, wallClock } from '../../node/facade/basics.ts';
import { startOf, timeOfBlock } from '../../node/facade/demo.ts';
import { type HostConfig, parseHostConfig } from '../../node/facade/files.ts';
import { toFailure } from '../browser/failure.ts';
import { followHost, playInPage } from './demo-link.ts';
import { catchDroppedFiles } from './dropped.ts';
import { changeShelf } from './keeping.ts';
import { readIntent, readShelf, useShelf, writeIntent } from './network-storage.ts';
import { keepForOffline } from './offline.ts';
import { admit, type Hindrance, openHosted, openLink, type Run, usesDatabase } from './opening.ts';
import { runSession, sharedDatabase } from './run.ts';
import { findSaved, type Shelf, sweep } from './saved-networks.ts';
import { lockedRpcs, publicParams, withSecrets } from './secrets.ts';
import { namesNetwork, parseSettings, queryOf, type Settings } from './settings.ts';
import { NOT_STARTED, type Obstacle, useSessionStore } from './store.ts';

const HOST_DEADLINE_MS = 10_000;

let openedQuery = location.search;

function obstruct(obstacle: Obstacle): void {
  useSessionStore.setState({ obstacle, session: undefined, status: NOT_STARTED, parentStatus: undefined });
}

const fail = (error: unknown): void => obstruct({ kind: 'failure', failure: toFailure(error) });

/** Offline, or where the file was left out, the host has nothing to say. */
export async function readHostConfig(): Promise<Partial<HostConfig>> {
  const content = await fetch('sextant.json', { cache: 'no-cache', signal: AbortSignal.timeout(HOST_DEADLINE_MS) })
    .then((response) => (response.ok ? response.arrayBuffer() : undefined))
    .catch(() => undefined);
  return content ? parseHostConfig(new Uint8Array(content)) : {};
}

async function startDemo(params: URLSearchParams, host: Partial<HostConfig>): Promise<void> {
  // An installed page may remember a host that is no longer there.
  const whole = await (host.programme ? followHost(host.programme).catch(playInPage) : playInPage());
  const { chains, subnet } = whole.programme;
  const name = params.get('demo') || subnet;
  const chain = chains.find((one) => one.name === name);
  if (!chain) throw new InputError(`The demo has these chains: ${chains.map((one) => one.name).join(', ')}.`);
  // A subnet that joined later has a later start.
  const start = startOf(chains, name);
  const demo = { ...whole, programme: { ...whole.programme, start } };
  if (demo.player.now() < start) await demo.control({ time: start });
  const at = params.get('at');
  if (at) {
    const time = at === 'end' ? demo.programme.end : timeOfBlock(chains, name, parseHeight(at));
    await demo.control({ time, playing: false });
  }
  const settings = parseSettings(
    new URLSearchParams({
      name,
      trust: chain.trust,
      subnet: chain.subnetId,
      'parent-trust': chains.find((one) => one.name === chain.parent)?.trust ?? '',
    }),
  );
  // A restarted `serve` counts its runs from zero again, but has another bridge.
  const runOf = (): string => `${demo.player.head().run} ${demo.peers()}`;
  let run: string | undefined;
  const follow = (): void => {
    if (run === runOf()) return;
    run = runOf();
    runSession({ settings, origin: { kind: 'demo' }, durable: false, demo }).catch(fail);
  };
  demo.player.watch(follow);
  follow();
}

/** Makes the address say what is shown, so that it can be passed on. */
function showAddress(settings: Settings): void {
  history.replaceState(history.state, '', `?${queryOf(publicParams(settings))}${location.hash}`);
  openedQuery = location.search;
}

/** The run's network is saved, so it needs no intent, and its address no secret that is saved with it. */
export function noteSaved(run: Run): void {
  writeIntent(undefined);
  useSessionStore.setState({ run: { ...run, intent: undefined } });
  const { settings } = run.network;
  const saved = findSaved(settings, readShelf().saved);
  const bare = parseSettings(publicParams(settings));
  const hasSecrets = lockedRpcs(new URLSearchParams(location.search)).length > 0;
  if (saved && hasSecrets && `${withSecrets(bare, saved.settings).params}` === `${settings.params}`)
    showAddress(settings);
}

function tryChange(change: (shelf: Shelf) => Shelf): Promise<unknown> | undefined {
  try {
    return changeShelf(change).catch(console.error);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

function admitted(chainId: string, parentChainId?: string): boolean {
  const run = useSessionStore.getState().run as Run;
  const shelf = readShelf();
  const outcome = admit(run, { chainId, parentChainId }, shelf, wallClock());
  if ('kind' in outcome) {
    obstruct(outcome);
    return false;
  }
  // Where nothing can be kept the intent stays, and a banner says that the network is not saved.
  if (outcome !== shelf && tryChange(() => outcome)) noteSaved(run);
  return true;
}

export async function start(opening: Run | Hindrance): Promise<void> {
  if (opening.kind !== 'run') return obstruct(opening);
  const { network, intent, chainIds } = opening;
  const { settings, origin, parentOrigin, chainId } = network;
  writeIntent(intent);
  useSessionStore.setState({ obstacle: undefined, run: opening });
  const durable = usesDatabase(opening, intent ? (await (await sharedDatabase()).roots()).map(formatTrust) : []);
  const resumes = durable && chainId !== undefined && settings.trust !== undefined;
  await runSession({ settings, origin, parentOrigin, durable, resumes, chainIds, admit: admitted }).catch(fail);
}

function startLink(link: Settings): Promise<void> {
  const [arrival] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[];
  const fresh = !['reload', 'back_forward'].includes(`${arrival?.type}`);
  return start(openLink(link, { shelf: readShelf(), intent: readIntent(), fresh, now: wallClock() }));
}

async function choose(): Promise<void> {
  const shelf = readShelf();
  const swept = sweep(shelf, wallClock());
  if (swept.removed.length < shelf.removed.length) await tryChange(() => swept);
  const params = new URLSearchParams(location.search);
  if (namesNetwork(params)) return startLink(parseSettings(params));
  const host = await readHostConfig();
  const [last] = shelf.saved;
  if (params.has('demo') || params.has('at')) return startDemo(params, host);
  if (host.networks?.length)
    return (await import('./hosted.ts')).startHosted(host.networks, params.get('network'), start);
  if (host.network) return start(openHosted(parseSettings(host.network)));
  if (!last) return startDemo(params, host);
  showAddress(last.settings);
  writeIntent(undefined);
  return startLink(last.settings);
}

export async function startPage(): Promise<void> {
  keepForOffline();
  catchDroppedFiles();
  // Going back or forward can reach an address of another network without loading the page.
  window.addEventListener('popstate', () => location.search === openedQuery || location.reload());
  // Another tab may change the list, also while this page waits in the history.
  for (const name of ['storage', 'pageshow']) window.addEventListener(name, () => useShelf.setState(readShelf()));
  await choose().catch(fail);
}
