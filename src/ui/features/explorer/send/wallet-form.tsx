import { type ReactElement, useEffect, useState } from 'react';
import { useLocation } from 'wouter';
import { ethHex } from '../../../../core/bytes.ts';
import { wholeUnitOf } from '../../../../core/ipc/coin.ts';
import { type Draft, sendWithWallet, type WalletProvider } from '../../../../node/services/wallet.ts';
import {
  Button,
  Empty,
  Form,
  Problem,
  SelectField,
  TextField,
  useAction,
  useCoin,
  useSession,
} from '../../../kit/index.ts';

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

export function WalletForm(): ReactElement {
  const { chain } = useSession();
  const [, navigate] = useLocation();
  const coin = useCoin();
  const wallets = useWallets();
  const [chosen, setChosen] = useState<string>();
  const [draft, setDraft] = useState<Draft>({ to: '', value: '', data: '' });
  const name = chosen ?? [...wallets.keys()][0] ?? '';
  const send = useAction(async (signal, wallet: WalletProvider) => {
    const hash = await sendWithWallet(wallet, (await chain.tip()).value.header.chainId, { ...draft, coin });
    if (!signal.aborted) navigate(`/tx/${ethHex(hash)}?sent=1`);
  });
  const wallet = wallets.get(name);
  if (!wallet)
    return <Empty title="This browser has no wallet">Install one, or sign elsewhere and paste the result.</Empty>;
  const field = (key: 'to' | 'value' | 'data') => ({
    value: draft[key],
    onChange: (value: string) => setDraft({ ...draft, [key]: value }),
  });
  return (
    <Form onSubmit={() => send.run(wallet)}>
      {wallets.size > 1 && (
        <SelectField label="Wallet" value={name} onChange={setChosen} options={[...wallets.keys()]} />
      )}
      <TextField label="Recipient" hint="0x, f410 or f0. Leave it empty to deploy a contract." mono {...field('to')} />
      <TextField label={`Amount in ${wholeUnitOf(coin)}`} placeholder="0" inputMode="decimal" {...field('value')} />
      <TextField label="Data" hint="Calldata or init code in hex, if any." rows={3} mono {...field('data')} />
      {send.failure && <Problem failure={send.failure} />}
      <div className="row">
        <Button type="submit" kind="primary" disabled={send.running}>
          {send.running ? 'Confirm it in the wallet…' : `Send with ${name}`}
        </Button>
        <span className="muted small">
          The wallet signs, and sends it through its own endpoint. If it offers a gas limit of 21,000, raise it: a
          transfer here takes over a million.
        </span>
      </div>
    </Form>
  );
}
