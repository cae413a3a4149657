/** Chooses the network that the page opens: the link's, the host's, the last one used, or the demo. */
import { InputError } from '../../core/verdict.ts';
import { formatTrust, parseHeight } from '../../node/client/trust.ts';
import { startOf, timeOfBlock } from '../../node/services/demo/timeline.ts';
import { type HostConfig, parseHostConfig } from '../../node/services/files/host-config.ts';
import { toFailure } from '../browser/failure.ts';
import { followHost, playInPage } from './demo-link.ts';
import { catchDroppedFiles } from './dropped.ts';
import { keepForOffline } from './offline.ts';
import { runSession } from './run.ts';
import {
  type Conflict,
  conflictOf,
  findSaved,
  type Origin,
  savedNetworks,
  saveNetwork,
  sharesSource,
} from './saved-networks.ts';
import { anchorOf, namesNetwork, parentRootOf, parseSettings, queryOf, type Settings } from './settings.ts';
import { NOT_STARTED, type Obstacle, useSessionStore } from './store.ts';

const HOST_DEADLINE_MS = 10_000;

let openedQuery = location.search;

function obstruct(obstacle: Obstacle): void {
  useSessionStore.setState({ obstacle, session: undefined, status: NOT_STARTED, parentStatus: undefined });
}

const fail = (error: unknown): void => obstruct({ kind: 'failure', failure: toFailure(error) });

/** Offline, or where the file was left out, the host has nothing to say. */
async function readHostConfig(): Promise<Partial<HostConfig>> {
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

const rootsOf = (settings: Settings): string[] =>
  [settings.trust && formatTrust(settings.trust), parentRootOf(settings)].flatMap((root) => root ?? []);

/** Opens a link's network without saving it, or anything that is verified from it. */
export function openOnce(settings: Settings): void {
  useSessionStore.setState({ obstacle: undefined, newRoots: rootsOf(settings) });
  runSession({ settings, origin: { kind: 'link', at: Date.now() }, durable: false }).catch(fail);
}

async function startLink(settings: Settings): Promise<void> {
  const refuse = (conflict: Conflict): void => obstruct({ kind: 'conflict', conflict, link: settings });
  const early = conflictOf(settings, savedNetworks());
  if (early) return refuse(early);

  const saved = findSaved(settings);
  const fromLink: Origin = { kind: 'link', at: Date.now() };
  const origin = saved?.origin ?? fromLink;
  await runSession({
    settings: { ...settings, name: saved?.settings.name ?? settings.name },
    origin,
    parentOrigin: saved && parentRootOf(saved.settings) ? (saved.parentOrigin ?? origin) : fromLink,
    durable: true,
    resumes: saved !== undefined && settings.trust !== undefined,
    admit(chainId) {
      const late = conflictOf(settings, savedNetworks(), chainId);
      if (late) refuse(late);
      else saveNetwork({ settings, origin, ...findSaved(settings), chainId });
      const known = saved ? rootsOf(saved.settings) : [];
      useSessionStore.setState({ newRoots: rootsOf(settings).filter((root) => !known.includes(root)) });
      return !late;
    },
  });
}

/** A link that names sources but no root takes the root that is saved for them. */
function withSavedRoot(link: Settings): Settings | undefined {
  const saved = savedNetworks().find(({ settings }) => sharesSource(link, settings));
  if (!saved) return undefined;
  const params = new URLSearchParams(link.params);
  for (const [name, value] of saved.settings.params) if (!link.params.has(name)) params.append(name, value);
  return parseSettings(params);
}

async function choose(): Promise<void> {
  const params = new URLSearchParams(location.search);
  if (namesNetwork(params)) {
    const link = parseSettings(params);
    const settings = anchorOf(link) ? link : withSavedRoot(link);
    const hasSource = link.rpcs.length + link.peers.length > 0;
    if (settings && hasSource) return startLink(settings);
    const saved = findSaved(link);
    return saved ? startLink(saved.settings) : obstruct({ kind: 'incomplete', link });
  }
  const host = await readHostConfig();
  const [last] = savedNetworks();
  if (params.has('demo') || host.programme || !(host.network || last)) return startDemo(params, host);
  if (host.network) {
    const settings = parseSettings(host.network);
    if (!anchorOf(settings)) return obstruct({ kind: 'incomplete', link: settings });
    return runSession({ settings, origin: { kind: 'host' }, durable: true });
  }
  const { settings } = last as NonNullable<typeof last>;
  // The address then says what is shown, and can be passed on.
  history.replaceState(null, '', `?${queryOf(settings.params)}${location.hash}`);
  openedQuery = location.search;
  return startLink(settings);
}

export async function startPage(): Promise<void> {
  keepForOffline();
  catchDroppedFiles();
  // Going back or forward can reach an address of another network without loading the page.
  window.addEventListener('popstate', () => location.search === openedQuery || location.reload());
  await choose().catch(fail);
}
