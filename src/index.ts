/** The library: an EIP-1193 provider that verifies every answer from one trust root. See docs/library.md. */

import { parseTrust } from './node/client/trust.ts';
import { durationWarning, parseDuration } from './node/platform/durations.ts';
import { ProviderRpcError } from './node/services/provider/errors.ts';
import { type Provider, providerOn } from './node/services/provider/provider.ts';

export type { Provider, ProviderEvents, RequestArguments } from './node/services/provider/provider.ts';
export { ProviderRpcError };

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

export interface ProviderOptions extends ChainOptions {
  /** Multiaddrs of bridges or other peers, in place of an RPC or beside it. */
  readonly peers?: readonly string[];
  /** The parent: a Fendermint chain, or one of another `kind`. With it, the tag `finalized` means final on the parent. */
  readonly parent?: ChainOptions | ForeignParentOptions;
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
  /** Gives an answer that cannot be proven, with an `unverified` event, where there would be an error. */
  readonly allowUnverified?: boolean;
}

function chainSettings(
  { trust, rpc = [], headers, requestBudget }: ChainOptions,
  peers: readonly string[],
  what: string,
) {
  if (typeof trust !== 'string') throw new TypeError(`${what} needs trust: 'HEIGHT:HASH'.`);
  const urls = [rpc].flat();
  if (!urls.length && !peers.length) throw new TypeError(`${what} needs a source: give rpc or peers.`);
  return { trust: parseTrust(trust), rpc: urls, headers, requestBudget };
}

function parentSettings(parent: ChainOptions | ForeignParentOptions, peers: readonly string[]) {
  if (!('kind' in parent)) return chainSettings(parent, peers, 'The parent');
  const { kind, f3, headers, requestBudget } = parent;
  const rpc = [parent.rpc ?? []].flat();
  if (kind !== 'filecoin' && kind !== 'ethereum-rpc')
    throw new TypeError("The parent's kind is 'filecoin' or 'ethereum-rpc'.");
  if (!rpc.length && !(kind === 'filecoin' && f3 && peers.length))
    throw new TypeError('The parent needs a source: give rpc.');
  return { kind, f3, rpc, headers, requestBudget };
}

function duration(given: string | undefined, what: string): number | undefined {
  if (given === undefined) return undefined;
  const warning = durationWarning(String(given), what);
  if (warning) console.warn(warning);
  return parseDuration(String(given), what);
}

/**
 * Nothing is fetched until the first request.
 *
 * @example
 * const provider = createProvider({ rpc: 'http://127.0.0.1:26657', trust: 'HEIGHT:HASH' });
 * const client = createPublicClient({ transport: custom(provider) }); // viem
 */
export function createProvider(options: ProviderOptions): Provider {
  const { parent, trustingPeriod, maxAge, upgrades = [], knownAppVersions = [], now } = options;
  const peers = [options.peers ?? []].flat();
  const settings = {
    ...chainSettings(options, peers, 'createProvider'),
    parent: parent && parentSettings(parent, peers),
    peers,
    now,
    trustingPeriodMs: duration(trustingPeriod, 'trustingPeriod'),
    maxAgeMs: duration(maxAge, 'maxAge'),
    schedule: typeof upgrades === 'string' ? upgrades : JSON.stringify(upgrades),
    knownAppVersions: [knownAppVersions].flat().map(String),
    allowUnverified: options.allowUnverified === true,
  };
  return providerOn(async () => {
    const [{ openConnection }, { localChecker }, verifier] = await Promise.all([
      import('./node/services/provider/open.ts'),
      import('./core/checker.ts'),
      // A bundler may leave the WASM file behind, and a page's policy may forbid it. JavaScript is only slower.
      import('./workers/load-verifier.ts')
        .then(({ loadVerifier }) => loadVerifier())
        .catch(async () => (await import('./core/noble-verifier.ts')).nobleVerifier),
    ]);
    return openConnection(settings, localChecker(verifier));
  });
}
