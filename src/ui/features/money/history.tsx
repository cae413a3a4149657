import type { ReactElement } from 'react';
import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { type Address, displayAddress } from '../../../core/fvm/address.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';
import { methodOf } from '../../../core/money/sentence.ts';
import type { Answer, Reading } from '../../../core/reading.ts';
import { shortenPeers } from '../../../node/facade/basics.ts';
import type { Entry, History as Listed } from '../../../node/facade/explorer.ts';
import { describeCompleteness } from '../../../node/facade/explorer.ts';
import { accountRows, entryRows, isWhole } from '../../../node/facade/files.ts';
import {
  Amount,
  BlockLink,
  Button,
  type Column,
  formatCount,
  formatTime,
  Hash,
  Loading,
  Problem,
  Tag,
  useCoin,
  useSession,
  VerdictBadge,
  VirtualTable,
} from '../../kit/index.ts';
import { useAbis } from '../explorer/parts/abis.ts';
import { ExportButtons } from '../explorer/parts/export-buttons.tsx';
import { usePlaceName } from '../finality/places.ts';
import { Disagrees, Minute, MovedAmount, Party, TokenLink } from './parts.tsx';
import type { AccountHistory } from './use-history.ts';

const SIGNS = { in: '+', out: '−', self: '' } as const;

function actionOf({ kind, call, direction, index }: Entry, abis: AbiRegistry): string {
  if (kind === 'token') return 'Token transfer';
  if (kind === 'internal') return index === undefined ? 'Tips' : 'Paid by a contract';
  if (kind === 'cross-subnet') return direction === 'in' ? 'From another chain' : 'To another chain';
  const method = call && methodOf(call, abis);
  return method?.startsWith('0x') ? `Call ${method}` : (method ?? 'Transfer');
}

function Other({ entry: { direction, from, to, subnet } }: { entry: Entry }): ReactElement {
  const placeName = usePlaceName();
  const party = direction === 'in' ? from : to;
  return (
    <>
      <span className="muted">{direction === 'in' ? 'from' : 'to'}</span>{' '}
      {party ? <Party address={party} foreign={subnet !== undefined} /> : 'someone'}
      {subnet && <div className="muted small wrap">on {subnet === 'parent' ? 'the parent' : placeName(subnet)}</div>}
    </>
  );
}

function columnsOf(abis: AbiRegistry): Column<Reading<Entry>>[] {
  return [
    {
      header: 'Block',
      wideOnly: true,
      cell: ({ value: { height, time } }) => (
        <>
          <BlockLink height={height} />
          <div className="muted small nowrap">{formatTime(time)}</div>
        </>
      ),
    },
    {
      header: 'What',
      cell: ({ value: entry }) => (
        <>
          <div className="wrap">
            {actionOf(entry, abis)}{' '}
            {!!entry.code && (
              <span title={describeExitCode(entry.code)}>
                <Tag tone="bad">Failed</Tag>
              </span>
            )}
            {entry.disagrees && <Disagrees />}
          </div>
          <div className="small">
            {entry.hash && <Hash value={entry.hash} to={`/tx/${entry.hash}?height=${entry.height}`} copy={false} />}
            <div className="narrow-only">
              <Other entry={entry} />
              <div className="muted">
                block <BlockLink height={entry.height} />, <Minute time={entry.time} />
              </div>
            </div>
          </div>
        </>
      ),
    },
    { header: 'Party', wideOnly: true, cell: ({ value }) => <Other entry={value} /> },
    {
      header: 'Amount',
      align: 'right',
      cell: (reading) => {
        const { value: entry } = reading;
        return (
          <div className="wrap-amount">
            <span className="nowrap">
              {entry.amount !== '0' && SIGNS[entry.direction]}
              <MovedAmount {...entry} />
            </span>{' '}
            <VerdictBadge of={reading} subject={`Entry of block ${entry.height}`} compact />
            <div className="muted small">
              {entry.token && <TokenLink token={entry.token} />}
              {entry.fee !== undefined && (
                <>
                  fee <Amount atto={entry.fee} />
                </>
              )}
            </div>
          </div>
        );
      },
    },
  ];
}

function Files({ of }: { of: Answer<Listed> }): ReactElement {
  const { chain } = useSession();
  const [abis, coin] = [useAbis(), useCoin()];
  const address = displayAddress(of.value.addresses[0] as Address);
  return (
    <div className="row standing">
      <span className="row">
        <span className="muted small">All entries</span>
        <ExportButtons
          name={`entries-${address}${isWhole(of) ? '' : '-partial'}`}
          rows={() => entryRows(of, coin, abis)}
        />
      </span>
      {of.value.transactions.length > 0 && (
        <span className="row">
          <span className="muted small">Transactions only</span>
          <ExportButtons name={`history-${address}`} rows={() => accountRows(chain, of, coin, abis)} />
        </span>
      )}
    </div>
  );
}

export function History({ of: { answer, failure, entries, readOlder } }: { of: AccountHistory }): ReactElement {
  const abis = useAbis();
  const coin = useCoin();
  const history = answer?.value;
  const [sent, sum, range] = history ? describeCompleteness(history.completeness, history.height, coin) : [];
  return (
    <div className="stack">
      {answer && history && (
        <>
          <div className="row">
            <VerdictBadge of={answer} subject="History" />
            <span className="muted">
              {formatCount(entries.length)} {entries.length === 1 ? 'entry' : 'entries'}
            </span>
            {readOlder && (
              <span className="row head-actions">
                <Button onClick={readOlder}>Read older blocks</Button>
              </span>
            )}
          </div>
          <ul className="plain-list small" aria-label="What is known of completeness">
            {answer.verdict !== 'verified' && <li>{shortenPeers(answer.message)}</li>}
            <li>{sent}</li>
            <li>{sum}</li>
            <li className="muted" data-testid="history-range">
              {range}
              {!readOlder &&
                history.completeness.listedFrom > 1 &&
                ' For older entries, choose an earlier block below.'}
            </li>
          </ul>
        </>
      )}
      {failure ? <Problem failure={failure} /> : !answer && <Loading>Reading blocks…</Loading>}
      {(answer || entries.length > 0) && (
        <VirtualTable label="History" columns={columnsOf(abis)} rows={entries} empty="Nothing was found" />
      )}
      {answer && entries.length > 0 && <Files of={answer} />}
    </div>
  );
}
