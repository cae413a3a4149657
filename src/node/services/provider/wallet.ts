/** A wallet behind the provider. It holds accounts and signs, and is asked nothing about the chain. */
import { ProviderRpcError } from './errors.ts';

type Request = { readonly method: string; readonly params?: unknown };
type Listener = (accounts: unknown) => void;

/** An EIP-1193 provider that has accounts, such as `window.ethereum`. */
export interface Wallet {
  // biome-ignore lint/suspicious/noExplicitAny: each library types a wallet's requests its own way
  request(args: any): Promise<unknown>;
  on?(name: 'accountsChanged', listener: Listener): unknown;
  removeListener?(name: 'accountsChanged', listener: Listener): unknown;
}

/** EIP-1193's "not connected to the requested chain". */
const WRONG_CHAIN = 4901;

const TRANSACTS = /^eth_(send|sign)Transaction$/;
const OWN =
  /^(eth_(accounts|requestAccounts|sign|signTypedData(_v[134])?)|personal_sign|wallet_((add|switch)EthereumChain|(get|request|revoke)Permissions|watchAsset))$/;

export const isForWallet = (method: string): boolean => OWN.test(method) || TRANSACTS.test(method);

/** The wallet's errors pass as they are, so that a dapp sees a user's refusal. */
export async function askWallet(wallet: Wallet, chainId: string, { method, params }: Request): Promise<unknown> {
  if (TRANSACTS.test(method)) {
    const current = Number(await wallet.request({ method: 'eth_chainId' }));
    if (current !== Number(chainId)) {
      const advice = 'Switch it with wallet_switchEthereumChain.';
      throw new ProviderRpcError(WRONG_CHAIN, `The wallet is on chain ${current}, not ${Number(chainId)}. ${advice}`);
    }
  }
  return wallet.request({ method, params });
}
