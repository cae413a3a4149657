/** The library: an EIP-1193 provider that verifies every answer from one trust root. See docs/library.md. */

import { parseTrust } from './node/client/trust.ts';
import { durationWarning, parseDuration } from './node/platform/durations.ts';
import { ProviderRpcError } from './node/services/provider/errors.ts';
import { type Provider, providerOn } from './node/services/provider/provider.ts';

export type { Provider, ProviderEvents, RequestArguments } from './node/services/provider/provider.ts';
export { ProviderRpcError };

export interface ChainOptions {
  /** `HEIGHT:HASH` of a recent block, from someone you trust. Nothing else is trusted. */
  readonly trust: string;
  /** CometBFT's RPC. Of several, the first is the primary and the others are witnesses. */
  readonly rpc?: string | readonly string[];
}

export interface ProviderOptions extends ChainOptions {
  /** Multiaddrs of bridges or other peers, in place of an RPC or beside it. */
  readonly peers?: readonly string[];
  /** The parent, where it is a Fendermint chain. With it, the tag `finalized` means final on the parent. */
  readonly parent?: ChainOptions;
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

function chainSettings({ trust, rpc = [] }: ChainOptions, peers: readonly string[], what: string) {
  if (typeof trust !== 'string') throw new TypeError(`${what} needs trust: 'HEIGHT:HASH'.`);
  const urls = [rpc].flat();
  if (!urls.length && !peers.length) throw new TypeError(`${what} needs a source: give rpc or peers.`);
  return { trust: parseTrust(trust), rpc: urls };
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
    parent: parent && chainSettings(parent, peers, 'The parent'),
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
