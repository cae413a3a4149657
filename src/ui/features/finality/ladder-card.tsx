import type { ReactElement } from 'react';
import type { Chain } from '../../../node/client/chain.ts';
import type { Parent } from '../../../node/client/parent.ts';
import type { Ladder as Rungs } from '../../../node/prove/finality/ladder.ts';
import { Card, Loading, Problem, useAsync, useSession } from '../../kit/index.ts';
import { Ladder } from './ladder.tsx';
import { parentOf } from './watched.ts';

interface LadderCardProps {
  readonly height: number;
  readonly read: (chain: Chain, parent: Parent | undefined, height: number) => Promise<Rungs>;
}

export function LadderCard({ height, read }: LadderCardProps): ReactElement {
  const session = useSession();
  const { value, failure } = useAsync(() => read(session.chain, parentOf(session), height), [session, height], {
    live: true,
  });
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
