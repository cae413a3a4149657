import { type ReactElement, type ReactNode, useMemo, useState } from 'react';
import type { Hex } from '../../../core/bytes.ts';
import type { CallFrame } from '../../../core/replay/tracers/call.ts';
import type { AccountTrace, StateDiff } from '../../../core/replay/tracers/prestate.ts';
import { Amount, Button, type Column, Empty, formatCount, Hash, plural, Table, Tag } from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { Some } from '../explorer/parts/decoded.tsx';
import { type Flow, flowsOf } from './flows.ts';

const PAGE_ROWS = 25;

function PagedTable<Row>({
  rows,
  ...table
}: {
  label: string;
  columns: readonly Column<Row>[];
  rows: readonly Row[];
  empty?: string;
}): ReactElement {
  const [count, setCount] = useState(PAGE_ROWS);
  return (
    <>
      <Table {...table} rows={rows.slice(0, count)} />
      {rows.length > count && (
        <div>
          <Button onClick={() => setCount(4 * count)}>Show more of {formatCount(rows.length)}</Button>
        </div>
      )}
    </>
  );
}

/** A small word reads best as a number. */
function Word({ value = '0x0' }: { value: Hex | undefined }): ReactElement {
  return BigInt(value) < 2n ** 96n ? <span className="mono">{String(BigInt(value))}</span> : <Hash value={value} />;
}

interface Change {
  readonly what: ReactNode;
  readonly before: ReactNode;
  readonly after: ReactNode;
}

const codeSize = (code: Hex = '0x'): string => (code === '0x' ? 'none' : plural(code.length / 2 - 1, 'byte'));

function changesOf(pre: AccountTrace = {}, given: AccountTrace | undefined): Change[] {
  // An account that is missing from the later side was destroyed.
  const post = given ?? { balance: '0x0', code: '0x' };
  const changes: Change[] = [];
  if (post.balance) {
    const [before, after] = [BigInt(pre.balance ?? 0), BigInt(post.balance)];
    const difference = (
      <span className="muted small">
        ({after > before && '+'}
        <Amount atto={after - before} />)
      </span>
    );
    changes.push({ what: <>Balance {difference}</>, before: <Amount atto={before} />, after: <Amount atto={after} /> });
  }
  if (post.nonce) changes.push({ what: 'Nonce', before: pre.nonce ?? 0, after: post.nonce });
  if (post.code) changes.push({ what: 'Code', before: codeSize(pre.code), after: codeSize(post.code) });
  for (const slot of Object.keys({ ...pre.storage, ...post.storage }) as Hex[]) {
    changes.push({
      what: (
        <>
          Slot <Word value={slot} />
        </>
      ),
      before: <Word value={pre.storage?.[slot]} />,
      after: <Word value={post.storage?.[slot]} />,
    });
  }
  return changes;
}

const CHANGE_COLUMNS: readonly Column<Change>[] = [
  { header: 'What', cell: ({ what }) => what },
  { header: 'Before', cell: ({ before }) => before },
  { header: 'After', cell: ({ after }) => after },
];

export function StateChanges({ diff: { pre, post } }: { diff: StateDiff }): ReactElement {
  const addresses = Object.keys({ ...pre, ...post }) as Hex[];
  if (!addresses.length) return <Empty title="It changes nothing" />;
  return (
    <ul className="entries state-changes">
      <Some of={addresses}>
        {(address) => (
          <li key={address}>
            <div className="row">
              <AddressLink eth={address} full />
              {!pre[address] && <Tag tone="info">new</Tag>}
              {(!post[address] || post[address].code === '0x') && <Tag tone="warn">destroyed</Tag>}
            </div>
            <PagedTable
              label={`Changes of ${address}`}
              columns={CHANGE_COLUMNS}
              rows={changesOf(pre[address], post[address])}
            />
          </li>
        )}
      </Some>
    </ul>
  );
}

function FlowAmount({ flow: { kind, amount, token = '0x' } }: { flow: Flow }): ReactElement {
  if (kind === 'coin') return <Amount atto={amount} />;
  return (
    <span>
      <span className="mono">{kind === 'nft' ? `#${amount}` : String(amount)}</span> of{' '}
      <AddressLink eth={token} copy={false} />
    </span>
  );
}

const FLOW_COLUMNS: readonly Column<Flow>[] = [
  {
    header: 'From and to',
    cell: ({ from, to }) => (
      <span className="flow-parties">
        <AddressLink eth={from} copy={false} />{' '}
        <span className="nowrap">
          → <AddressLink eth={to} copy={false} />
        </span>
      </span>
    ),
  },
  { header: 'Amount', align: 'right', cell: (flow) => <FlowAmount flow={flow} /> },
];

export function ValueFlows({ root }: { root: CallFrame }): ReactElement {
  const flows = useMemo(() => flowsOf(root), [root]);
  return (
    <>
      <PagedTable label="Value flows" columns={FLOW_COLUMNS} rows={flows} empty="Nothing moves but the fee" />
      {flows.some(({ token }) => token) && (
        <p className="small muted">A token's transfer is what its contract logged, in the token's smallest unit.</p>
      )}
    </>
  );
}
