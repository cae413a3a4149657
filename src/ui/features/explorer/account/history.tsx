import { type ReactElement, useMemo, useReducer, useState } from 'react';
import { ethHex } from '../../../../core/bytes.ts';
import { type Address, displayAddress } from '../../../../core/fvm/address.ts';
import { HistoryScan, MAX_HISTORY } from '../../../../node/prove/explorer/history.ts';
import { Button, formatCount, Icon, Loading, Problem, useAsync, useSession } from '../../../kit/index.ts';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { TransactionTable, transactionRows } from '../parts/transaction-table.tsx';

const FIRST_BLOCKS = 100;
const MORE_BLOCKS = 1000;

interface HistoryProps {
  readonly addresses: readonly Address[];
  readonly isContract: boolean;
  /** The newest block to include. Without it the list follows the tip. */
  readonly top: number | undefined;
}

function Scan({ addresses, isContract, top }: HistoryProps): ReactElement {
  const { chain } = useSession();
  const [scan] = useState(() => new HistoryScan(chain, addresses, isContract));
  const [floor, setFloor] = useState<number>();
  const [version, redraw] = useReducer((count: number) => count + 1, 0);
  const newest = async (): Promise<number> => top ?? (await chain.tip()).value.header.height;

  const hinted = useAsync(async (signal) => scan.followHints(await newest(), signal).then(() => true), [scan]);
  const covered = useAsync(
    async (signal) => {
      const to = await newest();
      await scan.cover(floor ?? scan.history.range?.[0] ?? to - FIRST_BLOCKS + 1, to, signal, redraw);
      return {};
    },
    [scan, floor],
    { live: top === undefined },
  );

  // The scan changes in place, and these say when.
  const { transactions, range, stopped, full } = useMemo(() => scan.history, [version, hinted, covered]);
  const rows = useMemo(() => transactions.map(({ value }) => value), [transactions]);
  const busy = !(hinted.value ?? hinted.failure) || !(covered.value ?? covered.failure);
  const outside = rows.some(({ height }) => !range || height < range[0]);
  const failure = stopped ?? covered.failure;
  const name = `history-${displayAddress(addresses[0] as Address)}`;
  return (
    <>
      <div className="row">
        <p data-testid="history-range">
          {busy && <Icon name="spinner" />}{' '}
          {range
            ? `Read blocks ${formatCount(range[0])} to ${formatCount(range[1])} for transactions from or to this address.`
            : 'No block was read yet.'}{' '}
          <span className="muted">
            {outside && "Older ones come from a source's index, which can leave some out. "}
            {full && `The list ends at ${formatCount(MAX_HISTORY)}: choose an earlier block to see more. `}
            Tokens that it received, payments by contracts and deposits from other chains are not listed, so the list
            does not add up to the balance.
          </span>
        </p>
        <span className="row head-actions">
          {range && range[0] > 1 && !full && (
            <Button disabled={busy} onClick={() => setFloor(Math.min(range[0], floor ?? range[0]) - MORE_BLOCKS)}>
              Read older blocks
            </Button>
          )}
          {rows.length > 0 && <ExportButtons name={name} rows={() => transactionRows(chain, rows)} />}
        </span>
      </div>
      {failure && <Problem failure={failure} />}
      {busy && !rows.length ? (
        <Loading>Reading blocks…</Loading>
      ) : (
        <TransactionTable transactions={rows} own={addresses} empty="No transactions in the blocks that were read" />
      )}
    </>
  );
}

export function History(props: HistoryProps): ReactElement {
  return <Scan key={`${props.addresses.map(ethHex)} ${props.isContract} ${props.top}`} {...props} />;
}
