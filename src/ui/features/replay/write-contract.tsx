import './in-worker.ts';
import { type ReactElement, useState } from 'react';
import { useLocation } from 'wouter';
import { type AbiEntry, isReadFunction } from '../../../core/abi/entries.ts';
import { ethHex, type Hex, parseHex } from '../../../core/bytes.ts';
import { parseAddress } from '../../../core/fvm/address.ts';
import { requireChecksums } from '../../../core/fvm/checksum.ts';
import { wholeUnitOf } from '../../../core/ipc/coin.ts';
import type { Moved } from '../../../core/money/sentence.ts';
import { orFailure, type Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Planned } from '../../../node/facade/explorer.ts';
import {
  accountOf,
  type Draft,
  readDraft,
  readPlannedMoves,
  sendWithWallet,
  type WalletProvider,
} from '../../../node/facade/explorer.ts';
import { type CallResult, callContract } from '../../../node/facade/replay.ts';
import {
  BlockLink,
  Button,
  Card,
  Form,
  Loading,
  Notice,
  Problem,
  TextField,
  useAction,
  useCoin,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { useAbis } from '../explorer/parts/abis.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { ChainText } from '../explorer/parts/decoded.tsx';
import { useFunctions } from '../explorer/parts/functions.ts';
import { ProxyNote } from '../explorer/parts/proxy.tsx';
import { Warnings } from '../explorer/parts/warnings.tsx';
import { CrossingNotice, isTrying, useCrossing } from '../explorer/send/crossing-notice.tsx';
import { NoWallet, useWallet } from '../explorer/send/wallets.tsx';
import { Phrases } from '../money/parts.tsx';
import { useCallFields } from './call-fields.tsx';
import './replay.css';

const MAX_MOVES = 100;

interface Simulated {
  readonly draft: Draft & { readonly from: string };
  readonly planned: Planned;
  readonly result: Reading<CallResult>;
  readonly moves: Reading<Moved[]> | Failure;
}

function Moves({ of }: { of: Simulated['moves'] }): ReactElement {
  if (of.verdict !== 'verified') return <Problem failure={of} />;
  if (!of.value.length) return <p>No coin would move but the fee, and no token logs a transfer.</p>;
  return (
    <ul className="plain-list" aria-label="What would move">
      {of.value.slice(0, MAX_MOVES).map((moved, index) => (
        <li key={index}>
          <Phrases of={['Moves ', { moved }, ' from ', { address: moved.from }, ' to ', { address: moved.to }]} />
        </li>
      ))}
      {of.value.length > MAX_MOVES && <li>And {of.value.length - MAX_MOVES} more.</li>}
    </ul>
  );
}

function Effects({ draft, result, moves }: Simulated): ReactElement {
  const abis = useAbis();
  if (result.verdict !== 'verified') return <Problem failure={result} />;
  const { error, output, warnings } = result.value;
  if (error) {
    return (
      <Notice tone="bad" title="It would fail">
        <ChainText>{abis.decodeRevert(output, parseHex(draft.to))?.text ?? error}</ChainText>
      </Notice>
    );
  }
  return (
    <>
      <Notice tone="good" title="It would succeed">
        Other transactions may come first, and change that.
      </Notice>
      <Moves of={moves} />
      <Warnings of={warnings} />
    </>
  );
}

function Confirm({ name, wallet, ...simulated }: Simulated & { name: string; wallet: WalletProvider }): ReactElement {
  const { chain } = useSession();
  const [, navigate] = useLocation();
  const { draft, planned, result } = simulated;
  const crossing = useCrossing(planned);
  const send = useAction(async (signal) => {
    const hash = await sendWithWallet(wallet, (await chain.tip()).value.header.chainId, draft);
    if (!signal.aborted) navigate(`/tx/${ethHex(hash)}?sent=1`);
  });
  const isSound = result.verdict === 'verified' && !result.value.error && !crossing.value?.trial?.value.failure;
  return (
    <section className="stack" aria-label="Simulation">
      <div className="row">
        <strong>
          From <AddressLink eth={draft.from} copy={false} />, after block <BlockLink height={result.value.height} />
        </strong>
        <VerdictBadge of={result} subject="The simulation" />
      </div>
      <Effects {...simulated} />
      <CrossingNotice of={crossing} />
      {send.failure && <Problem failure={send.failure} />}
      <div>
        <Button
          kind={isSound ? 'primary' : undefined}
          disabled={send.running || isTrying(crossing)}
          onClick={() => send.run()}
        >
          {send.running ? 'Confirm it in the wallet…' : `Send with ${name}${isSound ? '' : ' all the same'}`}
        </Button>
      </div>
    </section>
  );
}

function WriteForm({ to, functions }: { to: Hex; functions: readonly AbiEntry[] }): ReactElement {
  const { chain } = useSession();
  const coin = useCoin();
  const { name, wallet, picker } = useWallet();
  const [amount, setAmount] = useState('');
  const { entry, texts, encode, fields } = useCallFields(functions, () => simulation.cancel());
  const takesValue = !entry || entry.stateMutability === 'payable';
  const simulation = useAction(async (signal, provider: WalletProvider): Promise<Simulated> => {
    if (entry) requireChecksums(...texts);
    const typed = { to, value: takesValue ? amount : '', coin, data: encode() };
    const planned = { ...readDraft(typed), to: parseAddress(to) };
    const from = await accountOf(provider);
    const request = { ...planned, from: parseAddress(from, "The wallet's account") };
    const result = await callContract(chain, request, { signal });
    const moves = await orFailure(readPlannedMoves(chain, request, result));
    return { draft: { ...typed, from }, planned, result, moves };
  });
  if (!wallet) return <NoWallet />;
  return (
    <>
      <Form onSubmit={() => simulation.run(wallet)}>
        {picker}
        {fields}
        {takesValue && (
          <TextField
            label={`Amount in ${wholeUnitOf(coin)}`}
            placeholder="0"
            inputMode="decimal"
            value={amount}
            onChange={(text) => {
              simulation.cancel();
              setAmount(text);
            }}
          />
        )}
        <div className="row">
          <Button type="submit" kind={simulation.value ? undefined : 'primary'}>
            Simulate
          </Button>
          {simulation.running && <Button onClick={simulation.cancel}>Cancel</Button>}
        </div>
      </Form>
      {simulation.running && <Loading>Running on proven state…</Loading>}
      {simulation.failure && <Problem failure={simulation.failure} />}
      {simulation.value && <Confirm {...simulation.value} name={name} wallet={wallet} />}
    </>
  );
}

/** Sends a call through the user's wallet, once it has been run here on the newest proven state. */
export function WriteContract({ address }: { address: Hex }): ReactElement {
  const { value, failure } = useFunctions(address);
  return (
    <Card title="Write to the contract" lead="The call runs here first. Your wallet then signs and sends it.">
      <div className="stack">
        <ProxyNote address={address} />
        {failure && <Problem failure={failure} />}
        {!value && !failure ? (
          <Loading />
        ) : (
          <WriteForm
            key={address}
            to={address}
            functions={value?.functions.filter((entry) => !isReadFunction(entry)) ?? []}
          />
        )}
      </div>
    </Card>
  );
}
