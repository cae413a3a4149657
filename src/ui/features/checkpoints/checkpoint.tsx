import './checkpoints.css';
import type { ReactElement } from 'react';
import { useParams } from 'wouter';
import { upperHex } from '../../../core/bytes.ts';
import type { Activity } from '../../../core/ipc/checkpoint.ts';
import { parseHeight } from '../../../node/facade/basics.ts';
import { type Checkpoint, readCheckpoint } from '../../../node/facade/explorer.ts';
import { readSubnet } from '../../../node/facade/finality.ts';
import {
  BlockLink,
  Card,
  type Column,
  Fact,
  Facts,
  formatCount,
  Hash,
  LinkButton,
  Page,
  Slot,
  Table,
  useChecked,
  useSession,
  VerdictBadge,
  WhenVerified,
} from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { ExportButtons } from '../explorer/parts/export-buttons.tsx';
import { Messages, messageRow } from './messages.tsx';

function Summary({ height, appHash, stateRoot, commitments }: Checkpoint): ReactElement {
  const configuration = String(commitments.nextConfigurationNumber);
  return (
    <Card title="Commitments">
      <Facts>
        <Fact label="Made in block">
          <BlockLink height={height} />
          <span className="muted">, and signed in header </span>
          <BlockLink height={height + 1} />
        </Fact>
        <Fact label="App hash">
          <Hash value={upperHex(appHash)} full />
        </Fact>
        <Fact label="State root">
          <Hash value={stateRoot.toString()} to={`/ipld/${stateRoot}`} full />
        </Fact>
        <Fact label="Messages root">
          <Hash value={commitments.messagesRoot} full />
        </Fact>
        <Fact label="Activity root">
          <Hash value={commitments.activityRoot} full />
        </Fact>
        <Fact label="Next configuration">
          {configuration}
          <span className="muted">
            {configuration === '0' ? ': no validator change' : ': it confirms the validator changes up to this number'}
          </span>
        </Fact>
      </Facts>
    </Card>
  );
}

function ActivityTable({ activity }: { activity: readonly Activity[] }): ReactElement {
  const most = activity.reduce((highest, { blocks }) => Math.max(highest, blocks), 1);
  const columns: Column<Activity>[] = [
    { header: 'Validator', cell: ({ validator }) => <AddressLink eth={validator} /> },
    { header: 'Blocks', align: 'right', cell: ({ blocks }) => formatCount(blocks) },
    {
      header: 'Share',
      cell: ({ blocks }) => (
        <div className="activity-track">
          <div className="activity-bar" style={{ width: `${(100 * blocks) / most}%` }} />
        </div>
      ),
    },
  ];
  return <Table label="Activity" columns={columns} rows={activity} empty="No validator proposed a block" />;
}

function Neighbours({ height }: { height: number }): ReactElement | undefined {
  const { chain } = useSession();
  const subnet = useChecked(() => readSubnet(chain), [chain], { live: true });
  if (subnet?.verdict !== 'verified') return undefined;
  const { period, checkpointed } = subnet.value;
  return (
    <>
      {height > period && (
        <LinkButton icon="left" to={`/checkpoint/${height - period}`}>
          Previous
        </LinkButton>
      )}
      {height < checkpointed && (
        <LinkButton icon="right" to={`/checkpoint/${height + period}`}>
          Next
        </LinkButton>
      )}
    </>
  );
}

export default function CheckpointView(): ReactElement {
  const { chain } = useSession();
  const { height = '' } = useParams();
  const checked = useChecked(async () => readCheckpoint(chain, parseHeight(height)), [chain, height]);
  const title = `Checkpoint ${height.slice(0, 20)}`;
  return (
    <Page
      title={title}
      badge={<VerdictBadge of={checked} subject={title} claim={{ kind: 'checkpoint', args: { height } }} />}
      actions={checked?.verdict === 'verified' && <Neighbours height={checked.value.height} />}
    >
      <WhenVerified of={checked}>
        {(checkpoint) => (
          <>
            <Summary {...checkpoint} />
            <Slot name="checkpoint" height={checkpoint.height} />
            <Card
              title="Messages"
              lead="The batch that goes up to the parent, each with its proof of inclusion."
              actions={
                checkpoint.messages.length > 0 && (
                  <ExportButtons
                    name={`messages-${checkpoint.height}`}
                    rows={() => checkpoint.messages.map(messageRow)}
                  />
                )
              }
            >
              <Messages messages={checkpoint.messages} />
            </Card>
            <Card
              title="Activity"
              lead="The blocks that each validator proposed in this period."
              actions={
                <ExportButtons
                  name={`activity-${checkpoint.height}`}
                  rows={() => checkpoint.activity.map((row) => ({ ...row }))}
                />
              }
            >
              <ActivityTable activity={checkpoint.activity} />
            </Card>
          </>
        )}
      </WhenVerified>
    </Page>
  );
}
