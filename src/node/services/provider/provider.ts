/** The EIP-1193 face of the Ethereum API. Everything exported here is public, through `src/index.ts`. */
import { sharedAborter } from '../../platform/aborter.ts';
import type { Gap } from './context.ts';
import { DISCONNECTED, INVALID_REQUEST, ProviderRpcError, toRpcError } from './errors.ts';
import type { EthereumApi, Requester } from './ethereum-api.ts';
import { askWallet, isForWallet, type Wallet } from './wallet.ts';

export type { Wallet };

export interface RequestArguments {
  readonly method: string;
  readonly params?: unknown;
}

export interface ProviderEvents {
  /** The trust root was fetched and checked. */
  connect: { readonly chainId: string };
  /** The provider was closed. */
  disconnect: ProviderRpcError;
  /** A new head or log, for `eth_subscribe`. */
  message: {
    readonly type: 'eth_subscription';
    readonly data: { readonly subscription: string; readonly result: unknown };
  };
  /** The logs of this place are not proven. A receipt, a filter or a subscription went on without them. */
  gap: Gap & { readonly method: string };
  /** The request that is about to be answered has no proof: under `allowUnverified`, or a node's gas estimate. */
  unverified: { readonly method: string; readonly reason: string; readonly message: string };
  /** The answer that is about to be given is proven, but may not be what was meant: its tip is old, for one. */
  warning: { readonly method: string; readonly reason: string; readonly message: string; readonly tipAge?: number };
}

type Events = ProviderEvents & { accountsChanged: unknown };

export interface Provider {
  /** Resolves with a verified result, or rejects with a `ProviderRpcError`. */
  // biome-ignore lint/suspicious/noExplicitAny: viem and ethers each type the result their own way
  request(args: RequestArguments): Promise<any>;
  on<Name extends keyof ProviderEvents>(name: Name, listener: (event: ProviderEvents[Name]) => void): Provider;
  /** `accountsChanged` is the wallet's. Other events of EIP-1193 never happen, as the chain is fixed. */
  on(name: string, listener: (...args: never[]) => void): Provider;
  removeListener(name: string, listener: (...args: never[]) => void): Provider;
  /** Ends all requests, subscriptions and connections. */
  close(): Promise<void>;
}

export interface Connection {
  readonly api: EthereumApi;
  close(): Promise<void>;
}

/** `open` runs at the first request, and again at the next if it failed. */
export function providerOn(open: (first: RequestArguments) => Promise<Connection>, wallet?: Wallet): Provider {
  const listeners = new Map<string, Set<(event: never) => void>>();
  const closing = sharedAborter();
  let opening: Promise<Connection & { readonly request: Requester }> | undefined;
  let chainId: string | undefined;
  const logged = new Set<string>();

  function emit<Name extends keyof Events>(name: Name, event: Events[Name]): void {
    for (const listener of [...(listeners.get(name) ?? [])]) {
      try {
        listener(event as never);
      } catch (error) {
        // A broken listener must not fail the request, nor hide the event from the others.
        console.error(error);
      }
    }
  }

  /** Where nobody listens, each kind of warning goes to the console once. */
  function warn(warning: ProviderEvents['warning']): void {
    if (listeners.get('warning')?.size) emit('warning', warning);
    else if (!logged.has(warning.reason)) {
      logged.add(warning.reason);
      console.warn(`Sextant: ${warning.message}`);
    }
  }

  async function connect(first: RequestArguments): Promise<Connection & { readonly request: Requester }> {
    const connection = await open(first);
    const request = connection.api.connect({
      signal: closing.signal,
      notify: (data) => emit('message', { type: 'eth_subscription', data }),
      onUnverified: (method, { reason, message }) => emit('unverified', { method, reason, message }),
      onGap(method, gap) {
        if (listeners.get('gap')?.size) emit('gap', { method, ...gap });
        else warn({ method, reason: 'logs-gap', message: gap.message });
      },
      onRemarks(method, { tipAge, warnings = [] }) {
        for (const warning of warnings) warn({ method, ...warning, tipAge });
      },
    });
    return { ...connection, request };
  }

  const onAccounts = (accounts: unknown): void => emit('accountsChanged', accounts);
  wallet?.on?.('accountsChanged', onAccounts);

  const provider: Provider = {
    async request(args) {
      if (closing.signal.aborted) throw new ProviderRpcError(DISCONNECTED, 'The provider is closed.');
      if (typeof args?.method !== 'string')
        throw new ProviderRpcError(INVALID_REQUEST, 'Call request({method, params}).');
      opening ??= connect(args).catch((error) => {
        opening = undefined;
        throw toRpcError(error);
      });
      const { request } = await opening;
      if (!chainId) {
        const proven = (await request('eth_chainId', [])) as string;
        const first = !chainId;
        chainId = proven;
        if (first) emit('connect', { chainId });
      }
      if (wallet && isForWallet(args.method)) return askWallet(wallet, chainId, args);
      return request(args.method, args.params);
    },
    on(name: string, listener: (event: never) => void) {
      listeners.set(name, (listeners.get(name) ?? new Set()).add(listener));
      return provider;
    },
    removeListener(name, listener) {
      listeners.get(name)?.delete(listener);
      return provider;
    },
    async close() {
      if (closing.signal.aborted) return;
      closing.abort();
      wallet?.removeListener?.('accountsChanged', onAccounts);
      const connection = await opening?.catch(() => undefined);
      connection?.api.close();
      await connection?.close();
      emit('disconnect', new ProviderRpcError(DISCONNECTED, 'The provider is closed.'));
    },
  };
  return provider;
}
