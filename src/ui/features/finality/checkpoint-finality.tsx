import type { ReactElement, ReactNode } from 'react';
import { displayAddress } from '../../../core/fvm/address.ts';
import { readCheckpointLadder, readSubmission, type SubmittedCheckpoint } from '../../../node/facade/finality.ts';
import {
  Card,
  type Column,
  Fact,
  Facts,
  formatCount,
  Hash,
  Loading,
  Power,
  Problem,
  Table,
  Tag,
  useAsync,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { percent } from '../explorer/parts/percent.ts';
import { LadderCard } from './ladder-card.tsx';
import { linkOf } from './watched.ts';

const COLUMNS: readonly Column<SubmittedCheckpoint['validators'][number]>[] = [
  { header: 'Bit', cell: (_, index) => index },
  { header: 'Validator', cell: ({ address }) => <AddressLink eth={address} /> },
  { header: 'Power on the parent', align: 'right', wideOnly: true, cell: ({ power }) => <Power power={power} /> },
  {
    header: 'Signature',
    cell: ({ signed }) => <Tag tone={signed ? 'good' : 'neutral'}>{signed ? 'valid' : 'none'}</Tag>,
  },
];

function SubmissionCard({ height }: { height: number }): ReactNode {
  const session = useSession();
  const { value: reading, failure } = useAsync(
    async () => readSubmission(await linkOf(session), height),
    [session, height],
  );
  // The ladder above says so already.
  if (failure && ['no-parent', 'not-submitted'].includes(failure.reason)) return null;
  const call = reading?.value;
  return (
    <Card
      title="As the parent sees it"
      lead="The call that submitted this checkpoint, checked as the parent's contract checks it."
      badge={<VerdictBadge of={failure ?? reading} subject={`The certificate of checkpoint ${height}`} />}
    >
      {failure && <Problem failure={failure} />}
      {!failure && !call && <Loading />}
      {call && (
        <>
          <Facts>
            <Fact label="Transaction">
              <Hash value={call.transaction} /> in parent block {formatCount(call.parentHeight)}
            </Fact>
            <Fact label="Relayer">
              <Hash value={displayAddress(call.relayer)} />
            </Fact>
            <Fact label="Certificate">
              {percent(call.signedPower, call.totalPower)} of the power that the parent had confirmed, from round{' '}
              {call.round}
            </Fact>
          </Facts>
          <Table label="Validators in the parent's order" columns={COLUMNS} rows={call.validators} />
        </>
      )}
    </Card>
  );
}

export default function CheckpointFinality({ height }: { height: number }): ReactElement {
  return (
    <>
      <LadderCard height={height} read={readCheckpointLadder} />
      <SubmissionCard height={height} />
    </>
  );
}
