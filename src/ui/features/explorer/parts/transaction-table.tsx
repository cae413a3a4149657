import type { ReactElement, ReactNode } from 'react';
import { upperHex } from '../../../../core/bytes.ts';
import { describeExitCode, wasTurnedAway } from '../../../../core/ipc/outcome.ts';
import {
  actionOf,
  displayHash,
  messageIn,
  type Receipt,
  readReceipt,
  type Transaction,
} from '../../../../node/facade/explorer.ts';
import {
  Amount,
  type Column,
  Hash,
  Tag,
  useChecked,
  useSession,
  VerdictBadge,
  VirtualTable,
} from '../../../kit/index.ts';
import { useAbis } from './abis.ts';
import { AddressLink } from './address.tsx';
import { transactionRoute } from './route.ts';
import './explorer.css';

export function StatusTag({ receipt: { code, gasUsed } }: { receipt: Receipt }): ReactElement {
  if (wasTurnedAway(code, gasUsed)) return <Tag tone="warn">Not run</Tag>;
  return <Tag tone={code ? 'bad' : 'good'}>{code ? 'Failed' : 'Success'}</Tag>;
}

function Status({ transaction }: { transaction: Transaction }): ReactElement {
  const { chain } = useSession();
  const { height, index } = transaction;
  const receipt = useChecked(() => readReceipt(chain, transaction), [chain, height, index]);
  const claim = { kind: 'transaction', args: { hash: upperHex(transaction.hash), height: String(height) } };
  return (
    <span className="nowrap" title={receipt?.verdict === 'verified' ? describeExitCode(receipt.value.code) : undefined}>
      {receipt?.verdict === 'verified' && <StatusTag receipt={receipt.value} />}{' '}
      <VerdictBadge of={receipt} subject={`Result of transaction ${index} of block ${height}`} claim={claim} compact />
    </span>
  );
}

const amountOf = ({ decoded }: Transaction): ReactNode =>
  decoded.kind === 'signed' && <Amount atto={decoded.message.value} />;

interface TransactionTableProps {
  readonly transactions: readonly Transaction[];
  readonly empty: string;
}

export function TransactionTable({ transactions, empty }: TransactionTableProps): ReactElement {
  const abis = useAbis();
  const party = (side: 'from' | 'to', row: Transaction): ReactElement | undefined => {
    const message = messageIn(row);
    return message && <AddressLink address={message[side]} copy={false} />;
  };
  const columns: Column<Transaction>[] = [
    { header: 'Index', cell: ({ index }) => index, wideOnly: true },
    {
      header: 'Transaction',
      cell: (row) => (
        <>
          <Hash value={displayHash(row)} to={transactionRoute(row)} copy={false} />
          <div className="wrap muted small">{actionOf(row, abis)}</div>
          <div className="narrow-only muted small">
            {messageIn(row) && (
              <>
                <div>{amountOf(row)}</div>
                <div>from {party('from', row)}</div>
                <div>to {party('to', row)}</div>
              </>
            )}
          </div>
        </>
      ),
    },
    { header: 'From', cell: (row) => party('from', row), wideOnly: true },
    { header: 'To', cell: (row) => party('to', row), wideOnly: true },
    {
      header: 'Value',
      align: 'right',
      wideOnly: true,
      cell: amountOf,
    },
    { header: 'Result', align: 'right', cell: (row) => <Status transaction={row} /> },
  ];
  return (
    <VirtualTable
      label="Transactions"
      columns={columns}
      rows={transactions}
      rowKey={({ height, index }) => `${height}:${index}`}
      empty={empty}
    />
  );
}
