/** The library: a client for every reading, and an EIP-1193 provider. See docs/library.md. */

import { type NetworkOptions, requireSources, settingsOf } from './library/options.ts';
import { loadConnection } from './node/facade/on-demand.ts';
import { type Provider, ProviderRpcError, providerOn, type Wallet } from './node/facade/provider.ts';

export { createClient } from './library/client.ts';
export type { AccessOptions, ChainOptions, ForeignParentOptions } from './library/options.ts';
export type { Client, ClientOptions } from './library/types.ts';
export { WaitError } from './library/wait-error.ts';
export type { Provider, ProviderEvents, RequestArguments } from './node/facade/provider.ts';
export { ProviderRpcError };

export interface ProviderOptions extends NetworkOptions {
  /** `HEIGHT:HASH` of a recent block, from someone you trust. Nothing else is trusted. */
  readonly trust: string;
  /** Gives an unproven answer, with an `unverified` event, in place of an error: always, or by rules such as `eth_getLogs`. */
  readonly allowUnverified?: boolean | readonly string[];
  /** An EIP-1193 wallet, which is asked for accounts and signatures. */
  readonly wallet?: Wallet;
}

/**
 * Nothing is fetched until the first request.
 *
 * @example
 * const provider = createProvider({ rpc: 'http://127.0.0.1:26657', trust: 'HEIGHT:HASH' });
 * const client = createPublicClient({ transport: custom(provider) }); // viem
 */
export function createProvider(
  options: ProviderOptions | (Omit<ProviderOptions, 'trust'> & { subnet: string }),
): Provider {
  const settings = settingsOf(options, 'createProvider');
  requireSources(settings, 'createProvider');
  const given = options.allowUnverified;
  const allowUnverified = Array.isArray(given) ? given : given === true;
  return providerOn(async (first) => {
    const [{ openNetwork }, { openConnection }] = await Promise.all([import('./library/network.ts'), loadConnection()]);
    const { fleet, close } = await openNetwork(settings);
    return openConnection(fleet, close, { allowUnverified, first });
  }, options.wallet);
}
