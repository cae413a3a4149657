import type { ReactElement } from 'react';
import { equalSubnetIds, formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable, type Reading } from '../../../core/reading.ts';
import {
  type FinalityReport,
  fendermintParent,
  gatewayAddressOf,
  listSubnets,
  type OnParent,
  type SubnetList,
} from '../../../node/facade/finality.ts';
import { Card, formatCount, Hash, Loading, Problem, plural, Tag, useSession, VerdictBadge } from '../../kit/index.ts';
import type { Session } from '../../session/session.ts';
import { queryOf } from '../../session/settings.ts';
import { Circulating, Staked } from '../subnet/holdings.tsx';
import { useLatest } from './use-latest.ts';
import { chainName, linkOf, requireParent } from './watched.ts';

interface Tree {
  readonly top: Reading<SubnetList>;
  /** The subnets of the one that is shown, where that is not the top. */
  readonly below?: Reading<SubnetList>;
}

async function readTree(session: Session, home: SubnetId): Promise<Tree> {
  const own = (): Promise<Reading<SubnetList>> => listSubnets(fendermintParent(session.chain));
  if (!home.route.length) return { top: await own() };
  const { parent, onParent } = await linkOf(session);
  const [top, below] = await Promise.all([listSubnets(parent, gatewayAddressOf(onParent.value)), ifAvailable(own())]);
  return { top, below };
}

/** A link that follows another subnet from the trust root of its parent. Peers may serve it; an RPC must be added. */
function addressOf(session: Session, id: SubnetId, isChild: boolean): string {
  const name = session.demo?.programme.chains.find(({ subnetId }) => subnetId === formatSubnetId(id))?.name;
  if (name) return `?demo=${encodeURIComponent(name)}#/`;
  const params = new URLSearchParams({ subnet: formatSubnetId(id) });
  const grandparent = { ...id, route: id.route.slice(0, -2) };
  for (const [key, value] of session.params) {
    if (
      ['peer', 'now', 'trusting-period', 'relative-rpc', 'relative-trust'].includes(key) ||
      (!isChild && key.startsWith('parent-'))
    )
      params.append(key, value);
    else if (isChild && (key === 'rpc' || key === 'trust')) params.append(`parent-${key}`, value);
    // This subnet's parent is the child's grandparent.
    else if (isChild && key === 'parent-trust')
      params.append('relative-trust', `${formatSubnetId(grandparent)}=${value}`);
    else if (isChild && key === 'parent-rpc' && session.params.has('parent-trust'))
      params.append('relative-rpc', value);
  }
  return `?${queryOf(params)}#/`;
}

function Branch({ side, home, below }: { side: OnParent; home: SubnetId; below?: SubnetList }): ReactElement {
  const session = useSession();
  const isHome = equalSubnetIds(side.id, home);
  const id = formatSubnetId(side.id);
  const isChild = side.id.route.length > home.route.length;
  const parent = isChild ? fendermintParent(session.chain) : requireParent(session);
  return (
    <li data-subnet={id}>
      <div className="row">
        <strong>
          <Hash value={id} to={`/subnet${id}`} label={chainName(session, id)} />
        </strong>
        {isHome ? <Tag tone="info">shown here</Tag> : <a href={addressOf(session, side.id, isChild)}>Follow it</a>}
        {side.killed && <Tag tone="bad">killed</Tag>}
      </div>
      <p className="small muted">
        {side.submitted ? `Submitted up to ${formatCount(side.submitted)}` : 'No checkpoint yet'}, period{' '}
        {formatCount(side.period)} · <Circulating parent={parent} child={side} /> inside ·{' '}
        <Staked parent={parent} child={side} /> staked
      </p>
      {isHome && below && <Branches list={below} home={home} />}
    </li>
  );
}

function Branches({
  list: { subnets, total },
  home,
  below,
}: {
  list: SubnetList;
  home: SubnetId;
  below?: SubnetList;
}): ReactElement | null {
  if (!total) return null;
  return (
    <ul className="subnet-tree">
      {subnets.map((side) => (
        <Branch key={formatSubnetId(side.id)} side={side} home={home} below={below} />
      ))}
      {total > subnets.length && <li className="muted">and {plural(total - subnets.length, 'more subnet')}</li>}
    </ul>
  );
}

export function SubnetTree({ report, home }: { report: FinalityReport; home: SubnetId }): ReactElement {
  const session = useSession();
  const { value: tree, failure } = useLatest(() => readTree(session, home), [report]);
  return (
    <Card
      title="The tree of subnets"
      lead="From the gateway's state. A parent's trust root also vouches for each of its subnets."
      badge={<VerdictBadge of={failure ?? tree?.top} subject="The list of subnets" compact />}
    >
      {failure && <Problem failure={failure} />}
      {!failure && !tree && <Loading />}
      {tree && (
        <div>
          <strong>{chainName(session, tree.top.value.parentId)}</strong>
          {!tree.top.value.total && <span className="muted"> has no subnets.</span>}
          <Branches list={tree.top.value} home={home} below={tree.below?.value} />
        </div>
      )}
    </Card>
  );
}
