import { type ReactElement, type ReactNode, useState } from 'react';
import { reachedFrom } from '../../../core/filecoin/snapshot/anchor.ts';
import type { ActorRow, TipsetRow } from '../../../core/filecoin/snapshot/browse.ts';
import type { Contents } from '../../../core/filecoin/snapshot/contents.ts';
import { parseAddress } from '../../../core/fvm/address.ts';
import { parseSlotPath } from '../../../core/fvm/slot-path.ts';
import { type Coin, FIL, UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import type { Checked } from '../../../core/verdict.ts';
import type { FilecoinWorker } from '../../../workers/filecoin-worker.ts';
import {
  Amount,
  Button,
  Card,
  type Column,
  Fact,
  Facts,
  Form,
  formatCount,
  formatTime,
  Hash,
  Loading,
  type Outcome,
  Problem,
  type Tab,
  Table,
  Tabs,
  TextField,
  useAction,
  useAsync,
  VerdictBadge,
} from '../../kit/index.ts';
import { Blocks } from './blocks.tsx';

const MAX_ACTORS = 200;
const MAX_TIPSETS = 50;

function Loaded<T>({ of, children }: { of: Outcome<T>; children: (value: T) => ReactNode }): ReactNode {
  if (of.failure) return <Problem failure={of.failure} />;
  return of.value === undefined ? <Loading>Reading…</Loading> : children(of.value);
}

interface StateProps {
  readonly worker: FilecoinWorker;
  readonly stateRoot: string;
  readonly coin: Coin;
}

const actorColumns = (coin: Coin): Column<ActorRow>[] => [
  { header: 'Actor', cell: ({ id }) => <span className="mono">{id}</span> },
  { header: 'Type', cell: ({ type }) => type ?? '–' },
  { header: 'Address', wideOnly: true, cell: ({ address }) => address && <Hash value={address} /> },
  { header: 'Nonce', align: 'right', wideOnly: true, cell: ({ nonce }) => formatCount(nonce) },
  { header: 'Balance', align: 'right', cell: ({ balance }) => <Amount coin={coin} atto={balance} /> },
];

function Actors({ worker, stateRoot, coin }: StateProps): ReactNode {
  return (
    <Loaded of={useAsync(() => worker('snapshotActors', stateRoot, MAX_ACTORS), [worker, stateRoot])}>
      {({ rows, complete }) => (
        <>
          {!complete && (
            <p className="small muted">{MAX_ACTORS} of its actors. Any other can be looked up under Account.</p>
          )}
          <Table label="Actors" columns={actorColumns(coin)} rows={rows} empty="No actors" />
        </>
      )}
    </Loaded>
  );
}

function Account({ worker, stateRoot, coin }: StateProps): ReactElement {
  const [address, setAddress] = useState('');
  const [slot, setSlot] = useState('');
  const lookUp = useAction(async () => ({
    asked: { address: address.trim(), slot: slot.trim() },
    ...(await worker(
      'snapshotAccount',
      stateRoot,
      parseAddress(address),
      slot.trim() ? parseSlotPath(slot) : undefined,
    )),
  }));
  const account = lookUp.value;
  return (
    <>
      <Form onSubmit={lookUp.run}>
        <div className="columns">
          <TextField mono required label="Address" placeholder="0x… or f0…" value={address} onChange={setAddress} />
          <TextField mono label="Storage slot (optional)" placeholder="0" value={slot} onChange={setSlot} />
        </div>
        <div className="row">
          <Button type="submit">Look up</Button>
        </div>
      </Form>
      {lookUp.failure && <Problem failure={lookUp.failure} />}
      {account && (
        <Facts>
          <Fact label="Address">
            <Hash value={account.asked.address} full />
          </Fact>
          <Fact label="Actor">
            {account.exists ? `${account.id} (${account.type ?? 'type not known'})` : 'None in this state'}
          </Fact>
          {account.exists && (
            <>
              <Fact label="Balance">
                <Amount coin={coin} atto={account.balance ?? '0'} />
              </Fact>
              <Fact label="Nonce">{account.nonce}</Fact>
            </>
          )}
          {account.value && (
            <Fact label={`Slot ${account.asked.slot}`}>
              <Hash value={account.value} full />
            </Fact>
          )}
        </Facts>
      )}
    </>
  );
}

const TIPSET_COLUMNS: readonly Column<TipsetRow>[] = [
  { header: 'Epoch', cell: ({ epoch }) => formatCount(epoch) },
  { header: 'Time', wideOnly: true, cell: ({ time }) => formatTime(time) },
  { header: 'First block', cell: ({ blocks }) => <Hash value={blocks[0] ?? ''} /> },
  { header: 'Blocks', align: 'right', cell: ({ blocks }) => blocks.length },
  { header: 'Null rounds below', align: 'right', wideOnly: true, cell: ({ nullRounds }) => nullRounds ?? '–' },
];

function Tipsets({ worker, headKey }: { worker: FilecoinWorker; headKey: Uint8Array }): ReactNode {
  return (
    <Loaded of={useAsync(() => worker('snapshotTipsets', headKey, MAX_TIPSETS), [worker])}>
      {(rows) => <Table label="Tipsets" columns={TIPSET_COLUMNS} rows={rows} />}
    </Loaded>
  );
}

interface BrowserProps {
  readonly worker: FilecoinWorker;
  readonly roots: readonly string[];
  readonly contents: Contents;
  /** The verdict on the snapshot's root, which is also the verdict on what is read from there. */
  readonly anchor: Checked<unknown> | undefined;
}

export function Browser({ worker, roots, contents, anchor }: BrowserProps): ReactElement {
  const verdict = anchor?.verdict === 'verified' ? reachedFrom(anchor) : anchor;
  const under = (content: ReactNode): ReactElement => (
    <>
      <p>
        <VerdictBadge of={verdict} subject="What is read from the snapshot" />
      </p>
      {content}
    </>
  );
  const tabs: Tab[] = [];
  if (contents.kind === 'filecoin') {
    tabs.push({
      id: 'tipsets',
      label: 'Tipsets',
      content: under(<Tipsets worker={worker} headKey={contents.headKey} />),
    });
  }
  if (contents.kind !== 'car') {
    const state = { worker, stateRoot: contents.stateRoot, coin: contents.kind === 'filecoin' ? FIL : UNKNOWN_COIN };
    tabs.push({ id: 'actors', label: 'Actors', content: under(<Actors {...state} />) });
    tabs.push({ id: 'account', label: 'Account', content: under(<Account {...state} />) });
  }
  // Any block can be asked for, also one that the root does not lead to, so these carry no verdict of the root's.
  tabs.push({ id: 'blocks', label: 'Blocks', content: <Blocks worker={worker} start={roots[0] ?? ''} /> });
  return (
    <Card title="Browse">
      <Tabs label="Browse" tabs={tabs} />
    </Card>
  );
}
