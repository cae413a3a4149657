import type { ReactElement, ReactNode } from 'react';
import { rawEthTransaction } from '../../../../core/ipc/eth-transaction.ts';
import type { readReceipt } from '../../../../node/explorer/receipts.ts';
import type { Transaction } from '../../../../node/explorer/transactions.ts';
import { Loading, type Outcome, Problem, type Tab, VerdictBadge } from '../../../kit/index.ts';
import { inCard } from '../parts/checked.tsx';
import { ChainText, RawBytes } from '../parts/decoded.tsx';
import { CborBytes, Input, Output } from './call.tsx';
import { Fee } from './fee.tsx';
import { Logs } from './logs.tsx';

type FullReceipt = Awaited<ReturnType<typeof readReceipt>>;

function NodeMessage({ hearsay }: FullReceipt): ReactElement | null {
  if (!hearsay.info) return null;
  return (
    <>
      <h2>
        The node's account <VerdictBadge of={hearsay.verdict} subject="The node's account" />
      </h2>
      <p className="mono small">
        <ChainText>{hearsay.info.trim().slice(0, 4000)}</ChainText>
      </p>
    </>
  );
}

export function detailTabs(transaction: Transaction, { value, failure }: Outcome<FullReceipt>): Tab[] {
  const { decoded, height, bytes, eth } = transaction;
  const withReceipt = (draw: (receipt: FullReceipt) => ReactNode): ReactNode =>
    value ? draw(value) : failure ? <Problem failure={failure} /> : <Loading />;
  const logs: Tab = {
    id: 'logs',
    label: 'Logs',
    content: withReceipt(({ hearsay }) => <Logs transaction={transaction} hearsay={hearsay} />),
  };
  const raw: Tab = {
    id: 'raw',
    label: 'Raw',
    content: (
      <>
        <CborBytes bytes={bytes} what="transaction" />
        {eth && <RawBytes bytes={rawEthTransaction(eth)} what="Ethereum transaction" />}
      </>
    ),
  };
  if (decoded.kind !== 'signed') return [raw, logs].map(inCard);
  const { message } = decoded;
  const call = (
    <>
      <h2>Input</h2>
      <Input message={message} />
      <h2>Output {value && <VerdictBadge of={value} subject="Output" compact />}</h2>
      {withReceipt((receipt) => (
        <>
          <Output transaction={transaction} receipt={receipt.value} />
          <NodeMessage {...receipt} />
        </>
      ))}
    </>
  );
  return [
    { id: 'call', label: 'Call', content: call },
    logs,
    {
      id: 'fee',
      label: 'Fee',
      content: withReceipt((receipt) => <Fee height={height} message={message} receipt={receipt} />),
    },
    raw,
  ].map(inCard);
}
