import type { ReactElement, ReactNode } from 'react';
import { describeCoin, FIL, UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import { POWER_BY } from '../../../core/ipc/subnet-actor.ts';
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { TOP_DOWN_BY } from '../../../core/ipc/version.ts';
import { hasValue, type Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import {
  contractsOf,
  readCoin,
  readLegacyLink,
  readRootFinal,
  readStaking,
  readSubnet,
  readVersion,
} from '../../../node/facade/finality.ts';
import { BlockLink, Card, Fact, Facts, useChecked, useSession, VerdictBadge } from '../../kit/index.ts';
import { linkOf, parentOf, requireParent, watchedOf } from '../finality/watched.ts';

interface TraitProps<T> {
  readonly label: string;
  readonly of: Reading<T> | Failure | undefined;
  readonly children: (value: T) => ReactNode;
}

function Trait<T>({ label, of, children }: TraitProps<T>): ReactElement {
  return (
    <Fact label={label}>
      <span className="marked">
        <VerdictBadge of={of} subject={label} compact />
        <span>{hasValue(of) ? children(of.value) : <span className="muted">{of?.message}</span>}</span>
      </span>
    </Fact>
  );
}

function OnParent({ id, legacy }: { id: SubnetId; legacy: boolean }): ReactElement {
  const session = useSession();
  const deps = [session, formatSubnetId(id)];
  const coin = useChecked(async () => readCoin(requireParent(session), id, session.relatives), deps);
  return (
    <>
      <Trait label="Coin" of={coin}>
        {describeCoin}
      </Trait>
      {legacy ? <Contracts id={id} /> : <Staking id={id} />}
    </>
  );
}

function Staking({ id }: { id: SubnetId }): ReactElement {
  const session = useSession();
  const staking = useChecked(async () => readStaking(requireParent(session), id, session.relatives), [session]);
  return (
    <Trait label="Power" of={staking}>
      {({ mode }) => POWER_BY[mode]}
    </Trait>
  );
}

function Contracts({ id }: { id: SubnetId }): ReactElement {
  const session = useSession();
  const contracts = useChecked(
    async () => contractsOf((await readLegacyLink(session.chain, requireParent(session), id)).onParent),
    [session],
  );
  return (
    <Trait label="Its contracts" of={contracts}>
      {String}
    </Trait>
  );
}

/** The parent is a subnet too, so its blocks climb a ladder of their own. */
function RootFinal(): ReactElement {
  const session = useSession();
  const read = async () => readRootFinal(await linkOf(session), session.relatives);
  return (
    <Trait label="Final in the root" of={useChecked(read, [session], { live: true })}>
      {(height) =>
        height ? (
          <>
            up to block <BlockLink height={height} />
          </>
        ) : (
          'no block yet'
        )
      }
    </Trait>
  );
}

export default function KindCard(): ReactElement {
  const session = useSession();
  const version = useChecked(() => readVersion(session.chain), [session]);
  const subnet = useChecked(() => readSubnet(session.chain), [session]);
  const { generation, topDown } = hasValue(version) ? version.value : { generation: undefined, topDown: undefined };
  const legacy = generation === 'legacy';
  const id = legacy ? watchedOf(session).subnetId : hasValue(subnet) ? subnet.value.id : undefined;
  const isRoot = id?.route.length === 0;
  return (
    <Card title="This chain" lead="Its IPC version is told from the forms of its headers and messages.">
      <Facts>
        {id && id.route.length > 1 && !legacy && parentOf(session) && <RootFinal />}
        <Trait label="IPC version" of={version}>
          {({ node }) => node}
        </Trait>
        {topDown && (
          <Trait label="Top-down by" of={version}>
            {() => TOP_DOWN_BY[topDown]}
          </Trait>
        )}
        {id && !isRoot && parentOf(session) ? (
          <OnParent id={id} legacy={legacy} />
        ) : (
          generation && <Fact label="Coin">{describeCoin(isRoot ? FIL : UNKNOWN_COIN)}</Fact>
        )}
      </Facts>
    </Card>
  );
}
