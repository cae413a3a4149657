import type { ReactNode } from 'react';
import { ethHex } from '../../../../core/bytes.ts';
import { equalSubnetIds, parentSubnetId, type SubnetId } from '../../../../core/ipc/subnet-id.ts';
import { type Planned, tryCrossing } from '../../../../node/facade/explorer.ts';
import { readSubnet } from '../../../../node/facade/finality.ts';
import { Loading, Notice, type Outcome, useAsync, useSession, VerdictBadge } from '../../../kit/index.ts';
import type { Session } from '../../../session/session.ts';
import { parentOf } from '../../finality/watched.ts';
import { ChainText } from '../parts/decoded.tsx';
import '../../replay/in-worker.ts';

const NO_REFUND = 'An account gets no refund for a failure there: the value stays in the gateway for good.';

function trialOf(session: Session, planned: Planned): ReturnType<typeof tryCrossing> {
  const chain = async (id: SubnetId) => {
    const above = parentSubnetId((await readSubnet(session.chain)).value.id);
    return above && equalSubnetIds(above, id) ? session.parent : session.relatives.chain(id);
  };
  return tryCrossing(session.chain, { parent: parentOf(session), chain }, planned);
}

export type Crossing = Outcome<{ trial: Awaited<ReturnType<typeof tryCrossing>> }>;

export function useCrossing(planned: Planned | undefined): Crossing {
  const session = useSession();
  const key = planned && `${ethHex(planned.to)} ${planned.value} ${ethHex(planned.data)}`;
  return useAsync(async () => ({ trial: planned && (await trialOf(session, planned)) }), [session, key]);
}

/** Nothing is sent until its far end was tried, or could not be. */
export const isTrying = ({ value, failure }: Crossing): boolean => !value && !failure;

/** Draws nothing for a transaction that stays on this chain. */
export function CrossingNotice({ of: { value, failure } }: { of: Crossing }): ReactNode {
  if (failure) {
    return (
      <Notice tone="warn" title="Whether the other chain takes it is not known">
        <span className="wrap">{failure.message}</span> {NO_REFUND}
      </Notice>
    );
  }
  if (!value) return <Loading />;
  const { trial } = value;
  if (!trial) return null;
  const badge = <VerdictBadge of={trial} subject="The trial on the other chain" compact />;
  if (!trial.value.failure)
    return <p className="muted">{badge} As things stand, the other chain would pay the recipient.</p>;
  return (
    <Notice tone="bad" title="It would fail on the other chain">
      <ChainText>{trial.value.failure}</ChainText>. {NO_REFUND} {badge}
    </Notice>
  );
}
