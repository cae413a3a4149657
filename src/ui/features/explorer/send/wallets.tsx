import { type ReactElement, type ReactNode, useEffect, useState } from 'react';
import type { WalletProvider } from '../../../../node/facade/explorer.ts';
import { Empty, SelectField } from '../../../kit/index.ts';

/** By name: those that announce themselves (EIP-6963), or else the one at `window.ethereum`. */
function useWallets(): ReadonlyMap<string, WalletProvider> {
  const [announced, setAnnounced] = useState<ReadonlyMap<string, WalletProvider>>(new Map());
  useEffect(() => {
    const hear = (event: Event): void => {
      const { info, provider } = (event as CustomEvent).detail ?? {};
      if (typeof provider?.request !== 'function') return;
      setAnnounced((known) => new Map(known).set(String(info?.name).slice(0, 40), provider));
    };
    window.addEventListener('eip6963:announceProvider', hear);
    window.dispatchEvent(new Event('eip6963:requestProvider'));
    return () => window.removeEventListener('eip6963:announceProvider', hear);
  }, []);
  const injected = (window as { ethereum?: WalletProvider }).ethereum;
  return announced.size || !injected ? announced : new Map([['Browser wallet', injected]]);
}

export function useWallet(): { name: string; wallet: WalletProvider | undefined; picker: ReactNode } {
  const wallets = useWallets();
  const [chosen, setChosen] = useState<string>();
  const name = chosen ?? [...wallets.keys()][0] ?? '';
  const picker = wallets.size > 1 && (
    <SelectField label="Wallet" value={name} onChange={setChosen} options={[...wallets.keys()]} />
  );
  return { name, wallet: wallets.get(name), picker };
}

export function NoWallet(): ReactElement {
  return (
    <Empty title="This browser has no wallet">Install one, or sign elsewhere and paste the result under Send.</Empty>
  );
}
