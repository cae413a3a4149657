import type { ReactElement } from 'react';
import type { Branch, Fork, NodeStatus } from '../../../node/facade/basics.ts';
import type { LightNode } from '../../../node/facade/network.ts';
import {
  Button,
  Card,
  type Column,
  Empty,
  Fact,
  Facts,
  formatCount,
  formatTime,
  Hash,
  LinkButton,
  Notice,
  Page,
  Problem,
  plural,
  saveFile,
  Table,
  useAction,
  useParentStatus,
  useSession,
  useStatus,
  VerdictBadge,
} from '../../kit/index.ts';
import { editRoute } from '../networks/open.ts';

const ATTACKS: Record<Fork['attack'], string> = {
  lunatic: 'A lunatic attack: validators signed a header whose state does not follow from the blocks before it.',
  equivocation: 'Equivocation: validators signed two different blocks in the same round.',
  amnesia: 'Amnesia: validators signed different blocks in different rounds, against their own earlier votes.',
};

const SIGNERS: Column<Fork['signedBoth'][number]>[] = [
  { header: 'Validator', cell: ({ address }) => <Hash value={address} full /> },
  { header: 'Power', align: 'right', cell: ({ power }) => formatCount(BigInt(power)) },
];

function BranchCard({ branch, title }: { branch: Branch; title: string }): ReactElement {
  return (
    <Card title={title}>
      <Facts>
        <Fact label="Source">
          <span className="mono">{branch.source}</span>
        </Fact>
        <Fact label="Block hash">
          <Hash value={branch.hash} full />
        </Fact>
        <Fact label="App hash">
          <Hash value={branch.appHash} full />
        </Fact>
        <Fact label="Time">{formatTime(branch.time)}</Fact>
        <Fact label="Round">{branch.round}</Fact>
        <Fact label="Signed by">{plural(branch.signers.length, 'validator')}</Fact>
      </Facts>
    </Card>
  );
}

function AttackEvidence({ node, fork }: { node: LightNode; fork: Fork }): ReactElement {
  const sent = useAction(() => node.broadcastEvidence());
  const save = (): void =>
    saveFile(
      `attack-evidence-${fork.height}.json`,
      `[${fork.branches.map(({ evidence }) => evidence).join(',')}]\n`,
      'application/json',
    );
  return (
    <Card
      title="Attack evidence"
      lead="One piece against each branch, in the form that CometBFT's broadcast_evidence takes. Each source is sent the piece against the other."
    >
      <div className="row">
        <Button kind="primary" icon="download" onClick={save}>
          Download the evidence
        </Button>
        <Button icon="upload" disabled={sent.running} onClick={sent.run}>
          Broadcast it
        </Button>
      </div>
      {sent.failure && <Problem failure={sent.failure} />}
      {sent.value?.map(({ source, failure }) => (
        <Notice key={source} tone={failure ? 'warn' : 'good'}>
          {failure ? `${source} did not take the evidence: ${failure.message}` : `${source} took the evidence.`}
        </Notice>
      ))}
    </Card>
  );
}

function ForkOf({ name, node, status }: { name: string; node: LightNode; status: NodeStatus }): ReactElement {
  const { fork, problem } = status;
  const renew = <LinkButton to={editRoute()}>Give a new trust root</LinkButton>;
  return (
    <>
      <Notice
        tone="bad"
        title={`The ${name} has forked${fork ? ` at block ${formatCount(fork.height)}` : ''}`}
        actions={renew}
      >
        <p>{fork ? ATTACKS[fork.attack] : problem?.message}</p>
        <p>
          Sextant cannot tell which branch is the real one, so it has stopped
          {fork && `, and verifies nothing above block ${formatCount(fork.commonHeight)}`}. Find out from people you
          trust, then give a trust root on that branch.
        </p>
      </Notice>
      {fork && (
        <>
          <div className="columns">
            <BranchCard title="One branch" branch={fork.branches[0]} />
            <BranchCard title="The other branch" branch={fork.branches[1]} />
          </div>
          <Card title="Validators who signed both">
            <Table
              label="Validators who signed both"
              columns={SIGNERS}
              rows={fork.signedBoth}
              empty="None signed both"
            />
          </Card>
          <AttackEvidence node={node} fork={fork} />
        </>
      )}
    </>
  );
}

export default function ForkView(): ReactElement {
  const { chain, parent } = useSession();
  const forked = [
    { name: 'subnet', node: chain, status: useStatus() },
    { name: 'parent', node: parent, status: useParentStatus() },
  ].flatMap(({ name, node, status }) => (node && status?.phase === 'forked' ? { name, node, status } : []));
  const problem = forked[0]?.status.problem;
  return (
    <Page title="Fork" badge={problem && <VerdictBadge of={problem} subject="One chain" />}>
      {forked.map((one) => (
        <ForkOf key={one.name} {...one} />
      ))}
      {!forked.length && (
        <Card>
          <Empty title="No fork has been seen">It takes two independent sources to see one.</Empty>
        </Card>
      )}
    </Page>
  );
}
