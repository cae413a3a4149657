import { lazy, type ReactElement, type ReactNode, Suspense } from 'react';
import { rawEthTransaction } from '../../../../core/ipc/eth-transaction.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { type Receipt, readNodeAccount, signedEth, type Transaction } from '../../../../node/facade/explorer.ts';
import { Loading, type Outcome, Problem, type Tab, useAsync, useSession, VerdictBadge } from '../../../kit/index.ts';
import { inCard } from '../parts/checked.tsx';
import { ChainText, RawBytes } from '../parts/decoded.tsx';
import { CborBytes, Input, Output } from './call.tsx';
import { Fee } from './fee.tsx';
import { Logs } from './logs.tsx';

const TracePanel = lazy(async () => ({ default: (await import('../../replay/trace-panel.tsx')).TracePanel }));

function NodeMessage({ transaction }: { transaction: Transaction }): ReactElement | null {
  const { chain } = useSession();
  const claimed = useAsync(() => readNodeAccount(chain, transaction), [chain, transaction]).value;
  if (!claimed?.value.info) return null;
  return (
    <>
      <h2>
        The node's account <VerdictBadge of={claimed} subject="The node's account" />
      </h2>
      <p className="mono small">
        <ChainText>{claimed.value.info.trim().slice(0, 4000)}</ChainText>
      </p>
    </>
  );
}

export function detailTabs(transaction: Transaction, { value, failure }: Outcome<Proven<Receipt>>): Tab[] {
  const { decoded, height, index, bytes } = transaction;
  const eth = signedEth(transaction);
  const withReceipt = (draw: (receipt: Proven<Receipt>) => ReactNode): ReactNode =>
    value ? draw(value) : failure ? <Problem failure={failure} /> : <Loading />;
  const logs: Tab = {
    id: 'logs',
    label: 'Logs',
    content: withReceipt(() => <Logs transaction={transaction} />),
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
      <Input transaction={transaction} message={message} />
      <h2>Output {value && <VerdictBadge of={value} subject="Output" compact />}</h2>
      {withReceipt((receipt) => (
        <>
          <Output transaction={transaction} receipt={receipt.value} />
          <NodeMessage transaction={transaction} />
        </>
      ))}
    </>
  );
  const fee = withReceipt((receipt) => <Fee height={height} message={message} receipt={receipt} />);
  const replay = (
    <Suspense fallback={<Loading />}>
      <TracePanel height={height} index={index} />
    </Suspense>
  );
  return [
    inCard({ id: 'call', label: 'Call', content: call }),
    inCard(logs),
    { id: 'replay', label: 'Replay', content: replay },
    inCard({ id: 'fee', label: 'Fee', content: fee }),
    inCard(raw),
  ];
}
