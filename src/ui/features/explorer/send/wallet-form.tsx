import { type ReactElement, useState } from 'react';
import { useLocation } from 'wouter';
import { ethHex } from '../../../../core/bytes.ts';
import { wholeUnitOf } from '../../../../core/ipc/coin.ts';
import type { Planned } from '../../../../node/facade/explorer.ts';
import { type Draft, readDraft, sendWithWallet, type WalletProvider } from '../../../../node/facade/explorer.ts';
import { Button, Form, Problem, TextField, useAction, useCoin, useSession } from '../../../kit/index.ts';
import { CrossingNotice, isTrying, useCrossing } from './crossing-notice.tsx';
import { NoWallet, useWallet } from './wallets.tsx';

function plannedIn(draft: Draft): Planned | undefined {
  try {
    const { to, ...rest } = readDraft(draft);
    return to && { to, ...rest };
  } catch {
    // Sending says what is wrong with it.
    return undefined;
  }
}

export function WalletForm(): ReactElement {
  const { chain } = useSession();
  const [, navigate] = useLocation();
  const coin = useCoin();
  const { name, wallet, picker } = useWallet();
  const [draft, setDraft] = useState<Draft>({ to: '', value: '', data: '' });
  const send = useAction(async (signal, wallet: WalletProvider) => {
    const hash = await sendWithWallet(wallet, (await chain.tip()).value.header.chainId, { ...draft, coin });
    if (!signal.aborted) navigate(`/tx/${ethHex(hash)}?sent=1`);
  });
  const crossing = useCrossing(plannedIn({ ...draft, coin }));
  if (!wallet) return <NoWallet />;
  const isDoomed = !!crossing.value?.trial?.value.failure;
  const field = (key: 'to' | 'value' | 'data') => ({
    value: draft[key],
    onChange: (value: string) => {
      if (send.failure) send.cancel();
      setDraft({ ...draft, [key]: value });
    },
  });
  return (
    <Form onSubmit={() => send.run(wallet)}>
      {picker}
      <TextField label="Recipient" hint="0x, f410 or f0. Leave it empty to deploy a contract." mono {...field('to')} />
      <TextField label={`Amount in ${wholeUnitOf(coin)}`} placeholder="0" inputMode="decimal" {...field('value')} />
      <TextField label="Data" hint="Calldata or init code in hex, if any." rows={3} mono {...field('data')} />
      <CrossingNotice of={crossing} />
      {send.failure && <Problem failure={send.failure} />}
      <div className="row">
        <Button type="submit" kind={isDoomed ? undefined : 'primary'} disabled={send.running || isTrying(crossing)}>
          {send.running ? 'Confirm it in the wallet…' : `Send with ${name}${isDoomed ? ' all the same' : ''}`}
        </Button>
        <span className="muted small">
          The wallet signs, and sends it through its own endpoint. If it offers a gas limit of 21,000, raise it: a
          transfer here takes over a million.
        </span>
      </div>
    </Form>
  );
}
