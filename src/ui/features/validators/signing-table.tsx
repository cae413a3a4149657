import type { ReactElement } from 'react';
import type { Signing } from '../../../node/facade/finality.ts';
import { recordsOf, tallyOf, uptimeOf, type ValidatorRecord } from '../../../node/facade/finality.ts';
import { type Column, formatCount, Table, Tag, VirtualTable } from '../../kit/index.ts';
import { percent } from '../explorer/parts/percent.ts';
import { ValidatorLink } from './validator-link.tsx';
import './validators.css';

const MAX_PLAIN_ROWS = 30;

const WORDS = { signed: 'signed', nil: 'voted nil', absent: 'missed', unseen: 'not seen' } as const;

/** `blocks` are oldest first. */
export function SigningTable({ blocks }: { blocks: readonly Signing[] }): ReactElement {
  const total = blocks.at(-1)?.totalPower ?? 0n;
  const columns: Column<ValidatorRecord>[] = [
    {
      header: 'Validator',
      cell: (record) => (
        <div className="signer">
          <ValidatorLink of={record.seat} />
          <span className="narrow-only muted small">Uptime {uptimeOf(tallyOf(record))}</span>
          <div
            className="votes"
            role="img"
            aria-label={`Signed ${tallyOf(record).signed} of ${tallyOf(record).blocks} blocks`}
          >
            {blocks.map(({ height }, at) => {
              const seat = record.seats[at];
              const title = `Block ${height}: ${seat ? WORDS[seat.vote] : 'not a validator'}${seat?.proposed ? ', and proposed it' : ''}`;
              return <span key={height} data-vote={seat?.vote} data-proposed={seat?.proposed} title={title} />;
            })}
          </div>
        </div>
      ),
    },
    { header: 'Power', align: 'right', wideOnly: true, cell: ({ seats }) => formatCount(seats.at(-1)?.power ?? 0) },
    {
      header: 'Share',
      align: 'right',
      cell: ({ seat, seats }) => (seats.at(-1) ? percent(seat.power, total) : <Tag>left</Tag>),
    },
    { header: 'Uptime', align: 'right', wideOnly: true, cell: (record) => uptimeOf(tallyOf(record)) },
    {
      header: 'Missed',
      align: 'right',
      cell: (record) => {
        const missed = tallyOf(record).absent;
        return (
          <span data-missed={missed}>
            {missed && record.seats.at(-1)?.vote === 'absent' ? <Tag tone="bad">{missed}</Tag> : missed}
          </span>
        );
      },
    },
    { header: 'Proposed', align: 'right', wideOnly: true, cell: (record) => tallyOf(record).proposed },
  ];
  const rows = recordsOf(blocks);
  const List = rows.length > MAX_PLAIN_ROWS ? VirtualTable : Table;
  return (
    <>
      <List label="Validators" columns={columns} rows={rows} rowKey={({ seat }) => seat.address} />
      <div className="row chart-legend votes-legend">
        <span>
          <span data-vote="signed" /> signed
        </span>
        <span>
          <span data-vote="signed" data-proposed="true" /> proposed
        </span>
        <span>
          <span data-vote="nil" /> voted nil
        </span>
        <span>
          <span data-vote="absent" /> missed
        </span>
        {blocks.some(({ kept }) => !kept) && (
          <span>
            <span data-vote="unseen" /> not seen: no source gave the votes that the chain kept
          </span>
        )}
      </div>
    </>
  );
}
