import type { ReactElement } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import type { Checked } from '../../../core/verdict.ts';
import type { VerifiedHeader } from '../../../node/facade/basics.ts';
import { readBlock } from '../../../node/facade/explorer.ts';
import {
  Age,
  BlockLink,
  Cells,
  type Column,
  formatCount,
  formatTime,
  Hash,
  NoteCell,
  TableFrame,
  useChecked,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { ValidatorByAddress } from '../validators/validator-link.tsx';

interface Lead {
  readonly height: number;
  readonly checked?: Checked<VerifiedHeader>;
}

function TransactionCount({ height }: { height: number }): ReactElement | string {
  const { chain } = useSession();
  const block = useChecked(() => readBlock(chain, height), [chain, height]);
  if (block?.verdict === 'verified') return formatCount(block.value.transactions.length);
  return <VerdictBadge of={block} subject={`Transactions of block ${height}`} compact />;
}

const LEAD: Column<Lead>[] = [
  {
    header: 'Block',
    cell: ({ height, checked }) => (
      <span className="nowrap">
        <VerdictBadge
          of={checked}
          subject={`Header ${height}`}
          claim={{ kind: 'header', args: { height: String(height) } }}
          compact
        />{' '}
        <BlockLink height={height} />
      </span>
    ),
  },
];

/** A subnet's first block carries its parent's height in place of a time. */
const isDated = ({ header }: VerifiedHeader): boolean => header.time > 10n ** 18n;

const VALUES: Column<VerifiedHeader>[] = [
  { header: 'Age', cell: (block) => (isDated(block) ? <Age time={block.header.time} /> : 'genesis') },
  {
    header: 'Time',
    wideOnly: true,
    cell: ({ header }) => <span className="muted nowrap">{formatTime(header.time)}</span>,
  },
  { header: 'Hash', wideOnly: true, cell: ({ hash }) => <Hash value={upperHex(hash)} /> },
  {
    header: 'Proposer',
    wideOnly: true,
    cell: ({ header }) => <ValidatorByAddress address={upperHex(header.proposerAddress)} height={header.height} />,
  },
  { header: 'Transactions', align: 'right', cell: ({ header }) => <TransactionCount height={header.height} /> },
];

const BRIEF = VALUES.filter(({ header }) => header !== 'Time' && header !== 'Proposer');

function Row({ height, columns }: { height: number; columns: Column<VerifiedHeader>[] }): ReactElement {
  const { chain } = useSession();
  const checked = useChecked(() => chain.header(height), [chain, height]);
  return (
    <tr data-height={height}>
      <Cells columns={LEAD} row={{ height, checked }} />
      {checked?.verdict === 'verified' ? (
        <Cells columns={columns} row={checked.value} />
      ) : (
        <NoteCell span={columns.length}>{checked?.message}</NoteCell>
      )}
    </tr>
  );
}

export function BlockTable({ heights, brief }: { heights: readonly number[]; brief?: boolean }): ReactElement {
  const columns = brief ? BRIEF : VALUES;
  return (
    <TableFrame<never> label="Blocks" columns={[...LEAD, ...columns]}>
      {heights.map((height) => (
        <Row key={height} height={height} columns={columns} />
      ))}
    </TableFrame>
  );
}
