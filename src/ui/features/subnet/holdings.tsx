import type { ReactElement } from 'react';
import { UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import type { ChildRecord } from '../../../core/ipc/gateway.ts';
import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Parent } from '../../../node/facade/basics.ts';
import { readCoin, readStaking } from '../../../node/facade/finality.ts';
import { Amount, useAsync, useSession } from '../../kit/index.ts';

interface Props {
  readonly parent: Parent;
  readonly child: ChildRecord;
}

/** What circulates in a subnet, in that subnet's own coin. */
export function Circulating({ parent, child: { id, circulating } }: Props): ReactElement {
  const session = useSession();
  const coin = useAsync(() => readCoin(parent, id, session.relatives), [session, formatSubnetId(id)]).value?.value;
  return <Amount atto={circulating} coin={coin ?? UNKNOWN_COIN} />;
}

/** What is staked for a subnet, which may be another asset than its coin. */
export function Staked({ parent, child: { id, stake } }: Props): ReactElement {
  const session = useSession();
  const staking = useAsync(() => readStaking(parent, id, session.relatives), [session, formatSubnetId(id)]).value
    ?.value;
  return <Amount atto={stake} coin={staking?.collateral ?? UNKNOWN_COIN} />;
}
