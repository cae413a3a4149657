import type { ReactElement } from 'react';
import { proveVotedBlock, proveVoters } from '../../../node/facade/finality.ts';
import type { Candidate, PeerNetwork, Tally, VoterReport } from '../../../node/facade/peers.ts';
import {
  Card,
  type Column,
  formatCount,
  Hash,
  Notice,
  plural,
  Table,
  Tag,
  useAsync,
  useChecked,
  useSession,
  useTipHeight,
  VerdictBadge,
} from '../../kit/index.ts';
import { ValidatorByAddress } from '../validators/validator-link.tsx';
import { usePolled } from './use-polled.ts';
import type { SessionVotes } from './votes.ts';
import './peers.css';

const CANDIDATES_SHOWN = 5;
/** Nodes poll the parent at different moments, so a block or two between them means nothing. */
const LAG_BLOCKS = 3;

const percent = (power: bigint, { totalPower }: Tally): number => Number((1000n * power) / totalPower) / 10;

/** A vote proves who cast it. Whether the parent has such a block is another matter. */
function OnParent({ height, hash }: Candidate): ReactElement {
  const { parent } = useSession();
  const checked = useChecked(() => proveVotedBlock(parent, height, hash), [parent, height, hash]);
  return <VerdictBadge compact of={checked} subject={`Parent block ${height}`} />;
}

function candidateColumns(tally: Tally): Column<Candidate>[] {
  return [
    {
      header: 'Parent block',
      cell: (candidate) => (
        <span className="row nowrap" title={candidate.hash}>
          {formatCount(candidate.height)} <OnParent {...candidate} />
        </span>
      ),
    },
    {
      header: 'Power',
      cell: ({ power, support }) => (
        <span className="vote-bar" aria-hidden="true">
          <span className="vote-bar-later" style={{ width: `${percent(support, tally)}%` }} />
          <span className="vote-bar-own" style={{ width: `${percent(power, tally)}%` }} />
        </span>
      ),
    },
    {
      header: 'Support',
      align: 'right',
      cell: ({ support }) =>
        support >= tally.threshold ? (
          <Tag tone="good">{percent(support, tally)}% quorum</Tag>
        ) : (
          `${percent(support, tally)}%`
        ),
    },
  ];
}

function standingOf({ latest, behind, doubleVotes }: VoterReport): ReactElement {
  if (doubleVotes.length) return <Tag tone="bad">voted twice</Tag>;
  if (!latest) return <Tag tone="warn">not heard</Tag>;
  return behind >= LAG_BLOCKS ? <Tag tone="warn">{plural(behind, 'block')} behind</Tag> : <Tag>in step</Tag>;
}

function voterColumns(tally: Tally): Column<VoterReport>[] {
  return [
    {
      header: 'Validator',
      cell: ({ address }) => <ValidatorByAddress address={address} />,
    },
    { header: 'Share', align: 'right', cell: ({ power }) => `${percent(power, tally)}%`, wideOnly: true },
    { header: 'Voted for', align: 'right', cell: ({ latest }) => (latest ? formatCount(latest.height) : '–') },
    { header: 'Standing', align: 'right', cell: standingOf },
  ];
}

function describeQuorum({ quorum, threshold }: Tally): string {
  if (!quorum) return 'No quorum yet.';
  const condition = quorum.power >= threshold ? '' : ', provided that the later blocks voted for build on it';
  return `A quorum holds parent block ${formatCount(quorum.height)} to be final${condition}.`;
}

function Votes({ watch, why }: SessionVotes): ReactElement | null {
  const { chain } = useSession();
  const { tally, validatorsAt } = usePolled(watch.read, [watch]);
  const checked = useChecked(() => proveVoters(chain, validatorsAt, why), [chain, validatorsAt]);
  const { candidates, quorum, voters } = tally;
  if (!candidates.length) return null;
  // A validator can vote for any height, so the list ends at the quorum instead of starting at the top.
  const last = Math.max(CANDIDATES_SHOWN, quorum ? candidates.indexOf(quorum) + 1 : 0);

  return (
    <Card
      title="Votes on parent finality"
      badge={<VerdictBadge of={checked} subject="Who cast these votes" />}
      lead={`${describeQuorum(tally)} It takes more than 2/3 of the power. As in Fendermint, a vote for a later block also supports an earlier one (the pale bar).`}
    >
      <div className="stack">
        {voters.flatMap(({ address, doubleVotes }) =>
          doubleVotes.slice(0, 1).map(({ height, hashes }) => (
            <Notice key={address} tone="bad" title={`A validator voted twice for parent height ${formatCount(height)}`}>
              <ValidatorByAddress address={address} /> signed both <Hash value={hashes[0]} /> and{' '}
              <Hash value={hashes[1]} />
            </Notice>
          )),
        )}
        <div className="columns">
          <Table
            label="Parent blocks with votes"
            columns={candidateColumns(tally)}
            rows={candidates.slice(last - CANDIDATES_SHOWN, last)}
            rowKey={({ height, hash }) => `${height} ${hash}`}
          />
          <Table label="Voters" columns={voterColumns(tally)} rows={voters} rowKey={({ address }) => address} />
        </div>
      </div>
    </Card>
  );
}

function Watching({ network }: { network: PeerNetwork }): ReactElement | null {
  const session = useSession();
  const { value } = useAsync(async () => (await import('./votes.ts')).votesOf(session, network), [session, network]);
  return value ? <Votes {...value} /> : null;
}

/** Draws nothing until a bridge that has joined Fendermint's swarm passes on a vote. */
export default function VotesCard(): ReactElement | null {
  const { network } = useSession();
  const hasTip = useTipHeight() !== undefined;
  return network && hasTip ? <Watching network={network} /> : null;
}
