import type { ReactElement } from 'react';
import type { PeerNetwork } from '../../../node/facade/peers.ts';
import { reportOn } from '../../../node/facade/peers.ts';
import {
  Card,
  Empty,
  formatBytes,
  formatCount,
  LinkButton,
  Page,
  Stat,
  Stats,
  useAsync,
  useSession,
} from '../../kit/index.ts';
import { ResolveCard } from './resolve-card.tsx';
import { ServingCard } from './serving-card.tsx';
import { BansCard, DialsCard, PeersCard, ProvidersCard, TopicsCard } from './tables.tsx';
import { usePolled } from './use-polled.ts';
import './peers.css';

const LEAD =
  'Bridges and other tabs. None is trusted: whatever a peer gives is checked before it is used or passed on.';

function Connected({ network }: { network: PeerNetwork }): ReactElement {
  const { value: swarm } = useAsync(() => network.swarm(), [network]);
  const report = usePolled(() => reportOn(network, swarm), [network, swarm]);
  const { peers, bans, dialFailures } = report;
  const transports = [...new Set(peers.map(({ transport }) => transport))];
  return (
    <>
      <Stats>
        <Stat label="Connected" hint={transports.join(', ') || 'dialling'} tone={peers.length ? undefined : 'warn'}>
          {formatCount(peers.length)}
        </Stat>
        <Stat label="Received" hint="from these peers">
          {formatBytes(peers.reduce((sum, { bytesIn }) => sum + bytesIn, 0))}
        </Stat>
        <Stat label="Served" hint="to other peers">
          {formatBytes(report.bytesServed)}
        </Stat>
        <Stat label="Banned" hint="for an hour each" tone={bans.length ? 'bad' : undefined}>
          {formatCount(bans.length)}
        </Stat>
      </Stats>
      <PeersCard peers={peers} />
      {bans.length > 0 && <BansCard bans={bans} />}
      {dialFailures.length > 0 && <DialsCard failures={dialFailures} />}
      <div className="columns">
        <TopicsCard topics={report.topics} />
        <ProvidersCard providers={report.providers} />
      </div>
      <div className="columns">
        <ServingCard network={network} addresses={report.addresses} />
        <ResolveCard network={network} />
      </div>
    </>
  );
}

export default function Peers(): ReactElement {
  const { network } = useSession();
  return (
    <Page title="Peers" lead={LEAD}>
      {network ? (
        <Connected network={network} />
      ) : (
        <Card>
          <Empty title="This network has no libp2p peers">
            <p>
              Run <code>sextant bridge --rpc URL</code> beside a node, and add the address that it prints.
            </p>
            <LinkButton to="/networks">Networks</LinkButton>
          </Empty>
        </Card>
      )}
    </Page>
  );
}
