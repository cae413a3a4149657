import { type ReactNode, useState } from 'react';
import type { Hex } from '../../../core/bytes.ts';
import { formatTokenId } from '../../../core/money/token.ts';
import type { Reading } from '../../../core/reading.ts';
import type { History } from '../../../node/facade/explorer.ts';
import { type Holding, readHoldings, searchNote } from '../../../node/facade/explorer.ts';
import { Card, type Column, formatCount, Problem, Table, useAsync, useSession, VerdictBadge } from '../../kit/index.ts';
import { Disagrees, MovedAmount, TokenLink } from './parts.tsx';

const COLUMNS: readonly Column<Reading<Holding>>[] = [
  {
    header: 'Token',
    cell: ({ value }) => (
      <div className="wrap-amount">
        <TokenLink token={value} /> {value.disagrees && <Disagrees />}
      </div>
    ),
  },
  { header: 'Standard', wideOnly: true, cell: ({ value }) => value.standard },
  {
    header: 'Balance',
    align: 'right',
    cell: (reading) => {
      const { balance, id, ids = [], address } = reading.value;
      return (
        <div className="wrap-amount">
          <MovedAmount amount={balance} token={reading.value} id={id} />{' '}
          <VerdictBadge of={reading} subject={`Balance in ${address}`} compact />
          <div className="muted small">{ids.map(formatTokenId).join(', ')}</div>
        </div>
      );
    },
  },
];

interface HoldingsProps {
  readonly holder: Hex;
  readonly height: number;
  /** Until it is read, only the state's contracts are asked. */
  readonly history: History | undefined;
}

/** It is read again when the history has a new token transfer, and not at every block. */
export function Holdings({ holder, height: newest, history }: HoldingsProps): ReactNode {
  const { chain } = useSession();
  const transfers = history?.entries.filter(({ value }) => value.token) ?? [];
  const [height, readFrom] = [history?.height ?? newest, history?.completeness.readFrom];
  const { value, failure } = useAsync(
    async () => ({ ...(await readHoldings(chain, height, holder, transfers)), height, readFrom }),
    [chain, holder, transfers.length, readFrom],
  );
  // The last list names its own block, so it may stay until the next is there.
  const [last, setLast] = useState(value);
  if (value && value !== last) setLast(value);
  const trouble = failure ?? last?.failures[0];
  const busy = !value && !failure && <span data-loading hidden />;
  if (!trouble && !last?.held.length) return busy;
  return (
    <Card title="Tokens">
      {busy}
      {trouble && <Problem failure={trouble} />}
      {last && (
        <>
          <Table label="Tokens" columns={COLUMNS} rows={last.held} empty="No balance could be read" />
          <p className="muted small">
            After block {formatCount(last.height)}.{' '}
            {last.readFrom
              ? searchNote(last.readFrom, last.height, last.askedAll)
              : 'The logs, which the history reads, may name more.'}
          </p>
        </>
      )}
    </Card>
  );
}
