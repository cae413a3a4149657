import type { ReactElement } from 'react';
import type { Ban, DialFailure, PeerReport, ProviderReport, TopicReport } from '../../../node/facade/peers.ts';
import {
  Card,
  type Column,
  formatAge,
  formatBytes,
  formatCount,
  formatDuration,
  Hash,
  shorten,
  Table,
  Tag,
} from '../../kit/index.ts';

const MAX_ROWS = 50;

const ORIGINS: Record<PeerReport['origin'], string> = { given: 'given', found: 'found', inbound: 'dialled us' };

/** Every id begins alike, so its end tells peers apart. */
const PeerId = ({ peer }: { peer: string }): ReactElement => <Hash value={peer} label={`…${peer.slice(-8)}`} />;

/** These times are the wall clock's, also where the session's clock is pinned or plays a recording. */
const ago = (time: number): string => formatAge(time, Date.now());

const PEER_COLUMNS: readonly Column<PeerReport>[] = [
  { header: 'Peer', cell: ({ peer }) => <PeerId peer={peer} /> },
  { header: 'Transport', cell: ({ transport, address }) => <span title={address}>{transport}</span> },
  { header: 'Origin', cell: ({ origin }) => <Tag>{ORIGINS[origin]}</Tag>, wideOnly: true },
  { header: 'Serves', cell: ({ chains }) => shorten(chains.join(', '), 32, 8) || 'nothing', wideOnly: true },
  {
    header: 'Latency',
    align: 'right',
    cell: ({ latencyMs }) => (latencyMs === undefined ? '–' : formatDuration(latencyMs)),
  },
  { header: 'In', align: 'right', cell: ({ bytesIn }) => formatBytes(bytesIn), wideOnly: true },
  { header: 'Out', align: 'right', cell: ({ bytesOut }) => formatBytes(bytesOut), wideOnly: true },
  { header: 'Score', align: 'right', cell: ({ score }) => formatCount(score), wideOnly: true },
];

export function PeersCard({ peers }: { peers: readonly PeerReport[] }): ReactElement {
  return (
    <Card title="Connected peers">
      <Table
        label="Connected peers"
        columns={PEER_COLUMNS}
        rows={peers}
        rowKey={({ peer }) => peer}
        empty="No peer is connected"
      />
    </Card>
  );
}

export function BansCard({ bans }: { bans: readonly Ban[] }): ReactElement {
  return (
    <Card title="Banned peers">
      <ul className="peer-notes">
        {bans.slice(0, MAX_ROWS).map(({ peer, cause, until }) => (
          <li key={peer}>
            <Hash value={peer} full /> <span className="muted small">let back {ago(until)}</span>
            <p>{cause}</p>
          </li>
        ))}
      </ul>
    </Card>
  );
}

export function DialsCard({ failures }: { failures: readonly DialFailure[] }): ReactElement {
  return (
    <Card title="Failed dials">
      <ul className="peer-notes">
        {failures.map(({ address, cause, at }) => (
          <li key={address}>
            <span className="mono">{address}</span> <span className="muted small">{ago(at)}</span>
            <p>{`${cause.replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1))}.`}</p>
          </li>
        ))}
      </ul>
    </Card>
  );
}

const TOPIC_COLUMNS: readonly Column<TopicReport>[] = [
  { header: 'Topic', cell: ({ name }) => <span title={name}>{shorten(name.replace('/sextant/1/', ''), 13, 4)}</span> },
  { header: 'Peers', align: 'right', cell: ({ subscribers }) => formatCount(subscribers) },
  { header: 'Passed', align: 'right', cell: ({ accepted }) => formatCount(accepted) },
  { header: 'Dropped', align: 'right', cell: ({ ignored }) => formatCount(ignored), wideOnly: true },
  { header: 'Refuted', align: 'right', cell: ({ rejected }) => formatCount(rejected) },
];

export function TopicsCard({ topics }: { topics: readonly TopicReport[] }): ReactElement {
  return (
    <Card title="Gossip topics" lead="A message is passed on only once it has been checked.">
      <Table
        label="Gossip topics"
        columns={TOPIC_COLUMNS}
        rows={topics}
        rowKey={({ name }) => name}
        empty="Gossip is starting"
      />
    </Card>
  );
}

const PROVIDER_COLUMNS: readonly Column<ProviderReport>[] = [
  { header: 'Chain', cell: ({ subnet }) => <span title={subnet}>{shorten(subnet)}</span> },
  { header: 'Peer', cell: ({ peer }) => <PeerId peer={peer} /> },
  { header: 'Known by', cell: ({ via }) => (via === 'gossip' ? 'signed record' : 'Kademlia') },
  {
    header: 'Heard',
    align: 'right',
    cell: ({ heardAt, connected }) => (connected ? 'connected' : ago(heardAt)),
    wideOnly: true,
  },
];

export function ProvidersCard({ providers }: { providers: readonly ProviderReport[] }): ReactElement {
  return (
    <Card title="Providers" lead="Peers that say they serve a chain.">
      <Table
        label="Providers"
        columns={PROVIDER_COLUMNS}
        rows={providers.slice(0, MAX_ROWS)}
        rowKey={({ subnet, peer }) => `${subnet} ${peer}`}
        empty="None has been heard of"
      />
    </Card>
  );
}
