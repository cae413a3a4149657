import { type ReactElement, useState } from 'react';
import { Link, useLocation } from 'wouter';
import { upperHex } from '../../../core/bytes.ts';
import type { Checked } from '../../../core/verdict.ts';
import type { Chain } from '../../../node/facade/basics.ts';
import { type Checkpoint, readCheckpoint } from '../../../node/facade/explorer.ts';
import { readSubnet, type SubnetState } from '../../../node/facade/finality.ts';
import {
  Age,
  Amount,
  Button,
  Card,
  Cells,
  type Column,
  Empty,
  Form,
  formatCount,
  Hash,
  Loading,
  NoteCell,
  Page,
  Problem,
  plural,
  TableFrame,
  TextField,
  useChecked,
  useHeightPage,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { ExportButtons } from '../explorer/parts/export-buttons.tsx';
import { Rung } from './rung.tsx';

const PAGE_SIZE = 30;

function BlockAge({ height }: { height: number }): ReactElement | string {
  const { chain } = useSession();
  const block = useChecked(() => chain.header(height), [chain, height]);
  return block?.verdict === 'verified' ? <Age time={block.value.header.time} /> : '–';
}

const LEAD: Column<{ height: number; checked?: Checked<Checkpoint> }>[] = [
  {
    header: 'Height',
    cell: ({ height, checked }) => (
      <span className="nowrap">
        <VerdictBadge
          of={checked}
          subject={`Checkpoint ${height}`}
          claim={{ kind: 'checkpoint', args: { height: String(height) } }}
          compact
        />{' '}
        <Link href={`/checkpoint/${height}`}>{formatCount(height)}</Link>
      </span>
    ),
  },
];

const VALUES: Column<Checkpoint>[] = [
  { header: 'Rung', cell: ({ height }) => <Rung height={height} /> },
  { header: 'Age', wideOnly: true, cell: ({ height }) => <BlockAge height={height} /> },
  { header: 'App hash', wideOnly: true, cell: ({ appHash }) => <Hash value={upperHex(appHash)} /> },
  { header: 'Proposers', align: 'right', wideOnly: true, cell: ({ activity }) => formatCount(activity.length) },
  {
    header: 'Value',
    align: 'right',
    wideOnly: true,
    cell: ({ messages }) =>
      messages.length ? <Amount atto={messages.reduce((sum, { envelope }) => sum + envelope.value, 0n)} /> : '–',
  },
  { header: 'Messages', align: 'right', cell: ({ messages }) => formatCount(messages.length) },
];

function Row({ height }: { height: number }): ReactElement {
  const { chain } = useSession();
  const checked = useChecked(() => readCheckpoint(chain, height), [chain, height]);
  return (
    <tr data-height={height}>
      <Cells columns={LEAD} row={{ height, checked }} />
      {checked?.verdict === 'verified' ? (
        <Cells columns={VALUES} row={checked.value} />
      ) : (
        <NoteCell span={VALUES.length}>{checked?.message}</NoteCell>
      )}
    </tr>
  );
}

async function exportRow(chain: Chain, height: number) {
  const { verdict, value } = await readCheckpoint(chain, height);
  const { appHash, stateRoot, messages } = value;
  return { height, appHash: upperHex(appHash), stateRoot: stateRoot.toString(), messages: messages.length, verdict };
}

function List({ subnet: { id, period, checkpointed } }: { subnet: SubnetState }): ReactElement {
  const { chain } = useSession();
  const { heights, pager } = useHeightPage(checkpointed, PAGE_SIZE, period || 1);
  if (!id.route.length) {
    return <Empty title="This is a root chain">It has no parent, so it makes no checkpoints.</Empty>;
  }
  if (!heights.length) return <Empty title="No checkpoint yet">The first comes at block {formatCount(period)}.</Empty>;
  return (
    <Card
      title={`One every ${plural(period, 'block')}`}
      actions={
        <>
          {checkpointed > PAGE_SIZE * period && pager}
          <ExportButtons
            name="checkpoints"
            rows={() => Promise.all(heights.map((height) => exportRow(chain, height)))}
          />
        </>
      }
    >
      <TableFrame<never> label="Checkpoints" columns={[...LEAD, ...VALUES]}>
        {heights.map((height) => (
          <Row key={height} height={height} />
        ))}
      </TableFrame>
    </Card>
  );
}

/** The list needs the period from proven state. One checkpoint does not. */
function ByHeight(): ReactElement {
  const [, navigate] = useLocation();
  const [height, setHeight] = useState('');
  return (
    <Card title="Look one up" lead="The list needs the checkpoint period, which could not be proven.">
      <Form onSubmit={() => navigate(`/checkpoint/${encodeURIComponent(height.trim())}`)}>
        <div className="row">
          <TextField label="Checkpoint height" inputMode="numeric" required value={height} onChange={setHeight} />
          <Button type="submit">Check</Button>
        </div>
      </Form>
    </Card>
  );
}

export default function Checkpoints(): ReactElement {
  const { chain } = useSession();
  const subnet = useChecked(() => readSubnet(chain), [chain], { live: true });
  return (
    <Page
      title="Checkpoints"
      lead="What the subnet commits to for its parent: its state, its outgoing messages and who made its blocks."
    >
      {!subnet && <Loading />}
      {subnet?.verdict === 'verified' && <List subnet={subnet.value} />}
      {subnet && subnet.verdict !== 'verified' && (
        <>
          <Problem failure={subnet} />
          <ByHeight />
        </>
      )}
    </Page>
  );
}
