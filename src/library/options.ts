/** What `createProvider` and `createClient` are given, and the mistakes in it that can be told at once. */
import type { Clock, TrustRoot } from '../node/facade/basics.ts';
import { durationWarning, parseDuration, parseTrust } from '../node/facade/basics.ts';
import type { RpcOptions } from '../node/facade/network.ts';
import type { ForeignSettings } from '../node/facade/provider.ts';

export interface AccessOptions {
  /** Sent to the RPC, such as `{ Authorization: 'Bearer …' }`. With RPCs on several hosts, put the address before the name. */
  readonly headers?: Readonly<Record<string, string>>;
  /** The most requests a minute to each RPC. */
  readonly requestBudget?: number;
}

export interface ForeignParentOptions extends AccessOptions {
  /** Nothing proves what an `ethereum-rpc` says, so `finalized` then needs `allowUnverified`. */
  readonly kind: 'filecoin' | 'ethereum-rpc';
  /** Lotus's or Forest's RPC, or the Ethereum RPC. */
  readonly rpc?: string | readonly string[];
  /** Filecoin's F3 trust root. Without it, Filecoin is proven on the word of the subnet's validators. */
  readonly f3?: string;
}

export interface ChainOptions extends AccessOptions {
  /** `HEIGHT:HASH` of a recent block, from someone you trust. Nothing else is trusted. */
  readonly trust: string;
  /** CometBFT's RPC. Of several, the first is the primary and the others are witnesses. */
  readonly rpc?: string | readonly string[];
}

/** Chains of the tree beyond the subnet and its parent. */
export interface RelativesOptions extends AccessOptions {
  /** Each is asked which chain it serves. */
  readonly rpc?: string | readonly string[];
  /** The trust roots of chains above the parent, by subnet id. Every other chain gets one from its parent. */
  readonly trust?: Readonly<Record<string, string>>;
}

/** A chain needs no `trust` of its own where a chain above it has one. */
export interface NetworkOptions extends Partial<ChainOptions> {
  /** The subnet's id. With it, the parent's trust root is enough. */
  readonly subnet?: string;
  /** Multiaddrs of bridges or other peers, or a bridge's http(s) address, in place of an RPC or beside it. */
  readonly peers?: readonly string[];
  /** The parent: a Fendermint chain, or one of another `kind`. With it, the tag `finalized` means final on the parent. */
  readonly parent?: Partial<ChainOptions> | ForeignParentOptions;
  readonly relatives?: RelativesOptions;
  /** Keeps verified headers, so that trust outlives the root: a folder in Node, an IndexedDB database's name in a page. */
  readonly store?: string;
  /** In a page, checks signatures and runs transactions in Web Workers. */
  readonly worker?: boolean;
  /** Verifies every header on the way, in place of skipping. */
  readonly sequential?: boolean;
  /** How long a verified header can vouch for later ones, such as `14d`, which is the default. */
  readonly trustingPeriod?: string;
  /** Such as `1h`. An answer that depends on a tip older than this is refused, with the reason `tip-too-old`. */
  readonly maxAge?: string;
  /** The subnet's `upgrade_info.json`, as text or parsed. No state is read from a required upgrade to an unknown version on. */
  readonly upgrades?: string | readonly object[];
  /** App versions whose state the subnet's operators declare to be unchanged in form. */
  readonly knownAppVersions?: readonly (number | string)[];
  /** The clock, in milliseconds since 1970. */
  readonly now?: () => number;
}

interface ChainSettings extends RpcOptions {
  readonly trust: TrustRoot | undefined;
}

export interface Settings extends ChainSettings {
  readonly subnetId: string | undefined;
  readonly parent: ChainSettings | ForeignSettings | undefined;
  /** Each root is written `ID=HEIGHT:HASH`. */
  readonly relatives: RpcOptions & { readonly roots: readonly string[] };
  readonly peers: readonly string[];
  readonly store: string | undefined;
  readonly worker: boolean;
  readonly sequential: boolean;
  readonly now: Clock | undefined;
  readonly trustingPeriodMs: number | undefined;
  readonly maxAgeMs: number | undefined;
  /** The text of `upgrade_info.json`. */
  readonly schedule: string;
  readonly knownAppVersions: readonly string[];
}

const rpcSettings = ({ rpc = [], headers, requestBudget }: Omit<ChainOptions, 'trust'>): RpcOptions => ({
  rpc: [rpc].flat(),
  headers,
  requestBudget,
});

function chainSettings(options: Partial<ChainOptions>, isVouched: boolean, what: string): ChainSettings {
  const { trust } = options;
  if (typeof trust !== 'string' && !(trust === undefined && isVouched))
    throw new TypeError(`${what} needs trust: 'HEIGHT:HASH'.`);
  return { ...rpcSettings(options), trust: trust === undefined ? undefined : parseTrust(trust) };
}

function foreignSettings(parent: ForeignParentOptions): ForeignSettings {
  const { kind, f3 } = parent;
  if (kind !== 'filecoin' && kind !== 'ethereum-rpc')
    throw new TypeError("The parent's kind is 'filecoin' or 'ethereum-rpc'.");
  return { ...rpcSettings(parent), kind, f3 };
}

export function duration(given: string | undefined, what: string): number | undefined {
  if (given === undefined) return undefined;
  const warning = durationWarning(String(given), what);
  if (warning) console.warn(warning);
  return parseDuration(String(given), what);
}

/** Those of both functions, since one object may serve both. */
const KNOWN =
  /^(trust|rpc|headers|requestBudget|subnet|peers|parent|relatives|store|worker|sequential|trustingPeriod|maxAge|upgrades|knownAppVersions|now|why|allowUnverified|wallet)$/;

/** `what` names the function that was called. */
export function settingsOf(options: NetworkOptions, what: string): Settings {
  // A misspelt `maxAge` would leave a guard off unnoticed.
  for (const name of Object.keys(options))
    if (!KNOWN.test(name)) console.warn(`Sextant: ${what} has no option ${JSON.stringify(name)}, and ignores it.`);
  const { subnet, relatives = {}, store, now, upgrades = [], knownAppVersions = [] } = options;
  if (store !== undefined && (typeof store !== 'string' || !store.trim()))
    throw new TypeError("store is a folder's path in Node, and a database's name in a page.");
  if (now !== undefined && typeof now !== 'function')
    throw new TypeError("now is a function that gives milliseconds, such as () => Date.parse('2026-12-21T16:16Z').");
  const roots = Object.entries(relatives.trust ?? {}).map(([id, root]) => `${id}=${root}`);
  const parent =
    options.parent &&
    ('kind' in options.parent
      ? foreignSettings(options.parent)
      : chainSettings(options.parent, roots.length > 0, 'The parent'));
  const parentVouches = parent && (!('kind' in parent) || (parent.kind === 'filecoin' && parent.f3 !== undefined));
  if (options.trust === undefined && parentVouches && typeof subnet !== 'string')
    throw new TypeError(`${what} needs trust: 'HEIGHT:HASH', or subnet: 'ID' to take its trust from the parent.`);
  return {
    ...chainSettings(options, parentVouches === true, what),
    subnetId: subnet,
    parent,
    relatives: { ...rpcSettings(relatives), roots },
    peers: [options.peers ?? []].flat(),
    store,
    worker: options.worker === true,
    sequential: options.sequential === true,
    now,
    trustingPeriodMs: duration(options.trustingPeriod, 'trustingPeriod'),
    maxAgeMs: duration(options.maxAge, 'maxAge'),
    schedule: typeof upgrades === 'string' ? upgrades : JSON.stringify(upgrades),
    knownAppVersions: [knownAppVersions].flat().map(String),
  };
}

export function requireSources({ rpc, peers, parent }: Settings, what: string): void {
  if (!rpc.length && !peers.length) throw new TypeError(`${what} needs a source: give rpc or peers.`);
  if (!parent || parent.rpc.length) return;
  if (!('kind' in parent) && !peers.length) throw new TypeError('The parent needs a source: give rpc or peers.');
  if ('kind' in parent && !(parent.kind === 'filecoin' && parent.f3 && peers.length))
    throw new TypeError('The parent needs a source: give rpc.');
}
