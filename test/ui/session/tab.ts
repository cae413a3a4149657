/** A browser tab without a page: its history, its storage, and the rules of saved networks, in a made-up world. */
import { vi } from 'vitest';
import { formatTrust } from '../../../src/node/client/trust.ts';
import { type Change, type Question, submit } from '../../../src/ui/features/networks/changes.ts';
import { readIntent, readShelf, writeIntent, writeShelf } from '../../../src/ui/session/network-storage.ts';
import { admit, type Hindrance, openLink, type Run, usesDatabase } from '../../../src/ui/session/opening.ts';
import { put, remove, type Shelf, staleRoots } from '../../../src/ui/session/saved-networks.ts';
import { publicParams } from '../../../src/ui/session/secrets.ts';
import { anchorOf, parseSettings, type Settings } from '../../../src/ui/session/settings.ts';

export const NOW = Date.UTC(2026, 0);
export const CHAINS = ['alpha', 'beta', 'parent'] as const;

const DIGITS = { alpha: 'A', beta: 'B', parent: 'C', wrong: 'F' };
export const root = (chain: keyof typeof DIGITS, height = 2) => `${height}:${DIGITS[chain].repeat(64)}`;
export const rpc = (chain: string, port = 1) => `http://${chain}.localhost:${port}`;
/** It serves every chain. */
export const BRIDGE = '/ip4/127.0.0.1/tcp/1/ws';
export const subnetId = (chain: string) => `/r1/${chain}`;

const storage = (values: Map<string, string>) => ({
  getItem: (key: string) => values.get(key),
  setItem: (key: string, value: string) => values.set(key, value),
});

export class Tab {
  readonly local = new Map<string, string>();
  /** The roots that the database has headers of. */
  readonly headers = new Set<string>();
  readonly history = [''];
  online = true;
  opening: Run | Hindrance | undefined;
  shown: { name: string | undefined; chainId: string } | undefined;

  constructor() {
    vi.stubGlobal('localStorage', storage(this.local));
    vi.stubGlobal('sessionStorage', storage(new Map()));
  }

  get saved() {
    return readShelf().saved;
  }

  change(change: (shelf: Shelf) => Shelf) {
    const before = readShelf();
    writeShelf(change(before));
    for (const trust of staleRoots(before, readShelf())) this.headers.delete(formatTrust(trust));
  }

  #verify(trust: Settings['trust'], rpcs: readonly string[], { network, durable }: Run) {
    const text = trust && formatTrust(trust);
    const chain = CHAINS.find((one) => trust && root(one, trust.height) === text);
    if (!text || !chain || !((durable && this.headers.has(text)) || this.#serves(chain, rpcs, network.settings)))
      return;
    if (durable) this.headers.add(text);
    return chain;
  }

  #serves(chain: string, rpcs: readonly string[], { peers }: Settings) {
    return this.online && (peers.length > 0 || rpcs.some((address) => address.includes(`${chain}.localhost`)));
  }

  run(opening: Run | Hindrance) {
    [this.opening, this.shown] = [opening, undefined];
    if (opening.kind !== 'run') return;
    writeIntent(opening.intent);
    const { settings } = opening.network;
    const run = { ...opening, durable: usesDatabase(opening, [...this.headers]) };
    const parentChainId = this.#verify(settings.parentTrust, settings.parentRpcs, run);
    const child = settings.subnetId?.split('/')[2] ?? '';
    const vouched = parentChainId === 'parent' && this.#serves(child, settings.rpcs, settings) ? child : undefined;
    const chainId = settings.trust ? this.#verify(settings.trust, settings.rpcs, run) : vouched;
    if (!chainId) return;
    const shelf = readShelf();
    const outcome = admit(opening, { chainId, parentChainId }, shelf, NOW);
    if ('kind' in outcome) return void Object.assign(this, { opening: outcome });
    this.shown = { name: settings.name, chainId };
    if (outcome === shelf) return;
    this.change(() => outcome);
    writeIntent(undefined);
    this.opening = { ...opening, intent: undefined };
  }

  reload(fresh = false) {
    const [last] = this.saved;
    if (!this.history.at(-1) && last) {
      this.history.splice(-1, 1, `${publicParams(last.settings)}`);
      writeIntent(undefined);
    }
    const address = this.history.at(-1);
    if (!address) return void Object.assign(this, { opening: undefined, shown: undefined });
    this.run(openLink(parseSettings(address), { shelf: readShelf(), intent: readIntent(), fresh, now: NOW }));
  }

  link(query: string) {
    this.history.push(query);
    this.reload(true);
  }

  back() {
    if (this.history.length > 1) this.history.pop();
    this.reload();
  }

  apply(change: Change) {
    if ('save' in change) this.change((shelf) => put(shelf, change.save));
    writeIntent('intent' in change ? change.intent : undefined);
    this.history.push(`${publicParams(('save' in change ? change.save : change.intent.network).settings)}`);
    this.reload();
  }

  connect(query: string, edited?: string): Question | undefined {
    const outcome = submit(readShelf(), { settings: parseSettings(query), origin: { kind: 'pasted' } }, edited);
    return 'about' in outcome ? outcome : void this.apply(outcome);
  }

  forget(anchor: string | undefined) {
    const { opening } = this;
    this.change((shelf) => remove(shelf, anchor, NOW));
    if (opening?.kind !== 'run' || opening.intent || anchorOf(opening.network.settings) !== anchor) return;
    this.history.push('');
    this.reload();
  }
}
