import { type ReactElement, useMemo } from 'react';
import type { LadderReader } from '../../../node/facade/finality.ts';
import { Card, Loading, Problem, useAsync, useSession } from '../../kit/index.ts';
import { Ladder } from './ladder.tsx';
import { parentOf, watchedOf } from './watched.ts';

interface LadderCardProps {
  readonly height: number;
  readonly read: LadderReader;
  /** The view has asked a bridge for a proof that holds the ladder. */
  readonly asked?: boolean;
}

export function LadderCard({ height, read, asked }: LadderCardProps): ReactElement {
  const session = useSession();
  const around = { relatives: session.relatives, subnetId: watchedOf(session).subnetId };
  const foreseen = useMemo(
    async () => asked || session.fleet.foresee({ kind: 'ladder', args: { height: `${height}` } }),
    [session, height, asked],
  );
  const climb = () => foreseen.then(() => read(session.chain, parentOf(session), height, around));
  const { value, failure } = useAsync(climb, [session, height], { live: true });
  return (
    <Card title="Finality" lead={value?.rungs.length === 1 && 'This is a root chain, so a committed block is final.'}>
      {failure ? (
        <Problem failure={failure} />
      ) : value ? (
        <Ladder label="Finality ladder" rungs={value.rungs} />
      ) : (
        <Loading />
      )}
    </Card>
  );
}
