/** What stands behind the page: a bridge to the demo, or to a live subnet. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type Bridge, startBridge } from '../../../bridge/bridge.ts';
import type { Readiness } from '../../../bridge/http-server.ts';
import { InputError } from '../../../core/verdict.ts';
import { openDemo } from '../../../node/facade/demo.ts';
import type { Broadcast, HostConfig } from '../../../node/facade/files.ts';
import type { Source } from '../../../node/facade/network.ts';
import type { ListenFlags } from '../../flags.ts';
import { type Relays, relayTo } from './parent-relay.ts';
import { type JsonRoute, PAGE_FOLDER } from './site.ts';

interface Host {
  readonly routes: ReadonlyMap<string, JsonRoute>;
  readonly unready: Readiness;
  addresses(): readonly string[];
  close(): Promise<void>;
}

/** The bridge's WebSocket, under the name by which the page reached this machine. */
function peersFor({ addresses }: Bridge, hostname: string): string[] {
  const sockets = addresses.filter((address) => address.includes('/ws/'));
  const chosen = sockets.find((address) => address.split('/')[2] === hostname);
  if (chosen || !sockets[0] || !/^[\w.-]+$/.test(hostname) || hostname === 'localhost') {
    return chosen ? [chosen] : sockets.slice(0, 1);
  }
  return [sockets[0].replace(/^\/[^/]+\/[^/]+/, `/${/^[\d.]+$/.test(hostname) ? 'ip4' : 'dns'}/${hostname}`)];
}

/**
 * `chains` holds the sources of each chain. Each source gets a bridge of its own, since the page can
 * see a fork only between peers. The RPCs' addresses, which may hold credentials, never reach it.
 */
export async function hostLive(
  chains: readonly (readonly Source[])[],
  link: URLSearchParams,
  place: ListenFlags,
  relays?: Relays,
): Promise<Host> {
  const bridges: Bridge[] = [];
  const close = async (): Promise<void> => void (await Promise.all(bridges.map((bridge) => bridge.close())));
  try {
    for (let at = 0; chains.some((sources) => at < sources.length); at++) {
      bridges.push(
        await startBridge({ chains: chains.flatMap((sources) => sources[at % sources.length] ?? []), ...place }),
      );
    }
  } catch (error) {
    await close();
    throw error;
  }
  const relayed = (relays?.rpcs ?? []).map((rpc, at) => [`/parent/${at}`, relayTo(rpc)] as const);
  const config: JsonRoute = ({ hostname, origin }): HostConfig => {
    const params = new URLSearchParams(link);
    for (const peer of bridges.flatMap((bridge) => peersFor(bridge, hostname))) params.append('peer', peer);
    if (relays) for (const [path] of relayed) params.append(relays.parameter, `${origin}${path}`);
    return { version: 1, network: params.toString() };
  };
  return {
    routes: new Map([['/sextant.json', config], ...relayed]),
    async unready() {
      const all = await Promise.all(bridges.map((bridge) => bridge.unready()));
      return (all[0] ?? []).filter((problem) => all.every((problems) => problems.includes(problem)));
    },
    addresses: () => bridges.flatMap(({ addresses }) => addresses),
    close,
  };
}

export async function hostDemo(place: ListenFlags, onNewBridge: (addresses: readonly string[]) => void): Promise<Host> {
  const { programme, player, source } = await openDemo((file) => readFile(join(PAGE_FOLDER, 'demo', file)));
  const open = (): Promise<Bridge> =>
    startBridge({ chains: programme.chains.map(({ name }) => source(name)), ...place });
  let bridge = await open();
  let bridgeRun = player.head().run;
  let watched = false;
  let turn: Promise<unknown> = Promise.resolve();

  async function exchange(command: unknown, hostname: string): Promise<Broadcast> {
    if (command !== undefined && (typeof command !== 'object' || !command)) throw new InputError('Send an object.');
    // The recording waits for its first viewer.
    if (!watched) player.control({ playing: true });
    watched = true;
    if (command) player.control(command);
    // A bridge remembers the blocks that it has served, so going back takes a new one.
    if (bridgeRun !== player.head().run) {
      await bridge.close();
      bridge = await open();
      bridgeRun = player.head().run;
      onNewBridge(bridge.addresses);
    }
    return { head: player.head(), at: Date.now(), peers: peersFor(bridge, hostname) };
  }

  const inTurn: JsonRoute = ({ body, hostname }) => {
    const done = turn.then(() => exchange(body, hostname));
    turn = done.catch(() => undefined);
    return done;
  };
  return {
    routes: new Map([
      ['/sextant.json', (): HostConfig => ({ version: 1, programme })],
      ['/player', inTurn],
    ]),
    unready: () => bridge.unready(),
    addresses: () => bridge.addresses,
    close: () => turn.then(() => bridge.close()),
  };
}
