import type { ReactNode } from 'react';
import type { Hex } from '../../../core/bytes.ts';
import { formatTokenId } from '../../../core/money/token.ts';
import type { Reading } from '../../../core/reading.ts';
import type { History } from '../../../node/prove/money/history.ts';
import { type Holding, readHoldings, searchNote } from '../../../node/prove/money/holdings.ts';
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

/** It is read again when the history has a new token transfer, and not at every block. */
export function Holdings({ holder, history }: { holder: Hex; history: History }): ReactNode {
  const { chain } = useSession();
  const transfers = history.entries.filter(({ value }) => value.token);
  const { value, failure } = useAsync(
    async () => ({ ...(await readHoldings(chain, history.height, holder, transfers)), history }),
    [chain, holder, transfers.length, history.completeness.readFrom],
  );
  const trouble = failure ?? value?.failures[0];
  if (!trouble && !value?.held.length) return !value && <span data-loading hidden />;
  return (
    <Card title="Tokens">
      {trouble && <Problem failure={trouble} />}
      {value && (
        <>
          <Table label="Tokens" columns={COLUMNS} rows={value.held} empty="No balance could be read" />
          <p className="muted small">
            After block {formatCount(value.history.height)}.{' '}
            {searchNote(value.history.completeness.readFrom, value.askedAll)}
          </p>
        </>
      )}
    </Card>
  );
}
