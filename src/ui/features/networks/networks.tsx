import { type ReactElement, useState } from 'react';
import { formatTrust } from '../../../node/client/trust.ts';
import {
  Button,
  Card,
  type Column,
  CopyButton,
  Empty,
  Hash,
  LinkButton,
  Page,
  Table,
  Tag,
  useOptionalSession,
} from '../../kit/index.ts';
import { findSaved, forgetNetwork, nameOf, type SavedNetwork, savedNetworks } from '../../session/saved-networks.ts';
import type { Session } from '../../session/session.ts';
import { anchorOf, linkOf, parentRootOf } from '../../session/settings.ts';
import { editRoute, forgetHeaders, openNetwork } from './open.ts';
import { describeOrigin } from './origin.tsx';

function Root({ settings, origin }: SavedNetwork): ReactElement {
  return (
    <>
      {!settings.trust && "The parent's: "}
      <Hash value={settings.trust ? formatTrust(settings.trust) : (parentRootOf(settings) ?? '')} />
      <p className="small muted">{describeOrigin(origin)}</p>
    </>
  );
}

function Saved({ session }: { session: Session | undefined }): ReactElement {
  const [networks, setNetworks] = useState(savedNetworks);
  const open = session && findSaved(session.settings, networks);
  const forget = async (network: SavedNetwork): Promise<void> => {
    if (!confirm(`Forget ${nameOf(network)}, with its trust root and the headers verified from it?`)) return;
    forgetNetwork(network);
    setNetworks(savedNetworks());
    await forgetHeaders(network);
    // Otherwise the address, which still names it, would bring it back at the next load.
    if (network === open && !session?.demo) openNetwork(new URLSearchParams(), '/networks');
  };
  const columns: Column<SavedNetwork>[] = [
    {
      header: 'Network',
      cell: (network) => (
        <>
          <strong>{nameOf(network)}</strong> {network === open && !session?.demo && <Tag tone="info">Current</Tag>}
          <CopyButton text={linkOf(network.settings.params)} what={`a link to ${nameOf(network)}`} />
        </>
      ),
    },
    { header: 'Trust root', wideOnly: true, cell: (network) => <Root {...network} /> },
    {
      header: 'Actions',
      align: 'right',
      cell: (network) => (
        <div className="row row-end">
          <Button onClick={() => openNetwork(network.settings.params)}>Open</Button>
          <LinkButton to={editRoute(network)}>Change</LinkButton>
          <Button onClick={() => forget(network)}>Forget</Button>
        </div>
      ),
    },
  ];
  if (!networks.length) {
    return <Empty title="No saved networks">A subnet that you connect, or open by a link, is kept here.</Empty>;
  }
  return (
    <Table
      label="Saved networks"
      columns={columns}
      rows={networks}
      rowKey={({ settings }) => `${anchorOf(settings)}`}
    />
  );
}

export default function Networks(): ReactElement {
  const session = useOptionalSession();
  const recorded = session?.demo?.programme.chains.map(({ name }) => name) ?? [''];
  return (
    <Page
      title="Networks"
      lead="Each has its own trust root, and keeps what was verified from it."
      actions={
        <LinkButton kind="primary" to="/connect">
          Connect your subnet
        </LinkButton>
      }
    >
      <Card title="Saved in this browser">
        <Saved session={session} />
      </Card>
      <Card title="The demo" lead="A recording of real Fendermint chains: a root and its subnets.">
        <div className="row">
          {recorded.map((name) => (
            <Button key={name} icon="play" onClick={() => openNetwork(new URLSearchParams({ demo: name }))}>
              Play {name || 'the demo'}
            </Button>
          ))}
        </div>
      </Card>
    </Page>
  );
}
