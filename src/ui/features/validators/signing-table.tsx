import type { ReactElement } from 'react';
import type { Seat, Signing } from '../../../node/prove/finality/signing.ts';
import { type Column, formatCount, Hash, Table, Tag, VirtualTable } from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { percent } from '../explorer/parts/percent.ts';
import './validators.css';

const MAX_PLAIN_ROWS = 30;

interface Record {
  /** As of the newest block in which it had a seat. */
  readonly seat: Seat;
  /** One entry for each block, oldest first. */
  readonly seats: readonly (Seat | undefined)[];
}

function recordsOf(blocks: readonly Signing[]): Record[] {
  const records = new Map<string, { seat: Seat; seats: (Seat | undefined)[] }>();
  for (const [at, { seats }] of [...blocks.entries()].reverse()) {
    for (const seat of seats) {
      const record = records.get(seat.address) ?? { seat, seats: blocks.map(() => undefined) };
      record.seats[at] = seat;
      records.set(seat.address, record);
    }
  }
  return [...records.values()];
}

const WORDS = { signed: 'signed', nil: 'voted nil', absent: 'missed', unseen: 'not seen' } as const;
const count = ({ seats }: Record, test: (seat: Seat) => boolean): number =>
  seats.filter((seat) => seat && test(seat)).length;

/** `blocks` are oldest first. */
export function SigningTable({ blocks }: { blocks: readonly Signing[] }): ReactElement {
  const total = blocks.at(-1)?.totalPower ?? 0n;
  const columns: Column<Record>[] = [
    {
      header: 'Validator',
      cell: (record) => (
        <div className="signer">
          {record.seat.ethAddress ? <AddressLink eth={record.seat.ethAddress} /> : <Hash value={record.seat.address} />}
          <div
            className="votes"
            role="img"
            aria-label={`Signed ${count(record, ({ vote }) => vote === 'signed')} of ${count(record, () => true)} blocks`}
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
    {
      header: 'Missed',
      align: 'right',
      cell: (record) => {
        const missed = count(record, ({ vote }) => vote === 'absent');
        return (
          <span data-missed={missed}>
            {missed && record.seats.at(-1)?.vote === 'absent' ? <Tag tone="bad">{missed}</Tag> : missed}
          </span>
        );
      },
    },
    { header: 'Proposed', align: 'right', wideOnly: true, cell: (record) => count(record, ({ proposed }) => proposed) },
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
