/** The library: a client for every reading, and an EIP-1193 provider. See docs/library.md. */
import { type NetworkOptions, requireSources, settingsOf } from './library/options.ts';
import { ProviderRpcError } from './node/services/provider/errors.ts';
import { type Provider, providerOn } from './node/services/provider/provider.ts';

export { createClient } from './library/client.ts';
export type { AccessOptions, ChainOptions, ForeignParentOptions } from './library/options.ts';
export type { Client, ClientOptions } from './library/types.ts';
export { WaitError } from './library/wait-error.ts';
export type { Provider, ProviderEvents, RequestArguments } from './node/services/provider/provider.ts';
export { ProviderRpcError };

export interface ProviderOptions extends NetworkOptions {
  /** `HEIGHT:HASH` of a recent block, from someone you trust. Nothing else is trusted. */
  readonly trust: string;
  /** Gives an answer that cannot be proven, with an `unverified` event, where there would be an error. */
  readonly allowUnverified?: boolean;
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
  const allowUnverified = options.allowUnverified === true;
  return providerOn(async () => {
    const [{ openNetwork }, { openConnection }] = await Promise.all([
      import('./library/network.ts'),
      import('./node/services/provider/open.ts'),
    ]);
    const { fleet, close } = await openNetwork(settings);
    return openConnection(fleet, close, { allowUnverified });
  });
}
