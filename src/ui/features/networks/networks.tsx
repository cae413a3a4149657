import type { ReactElement } from 'react';
import { formatTrust, wallClock } from '../../../node/facade/basics.ts';
import {
  Button,
  Card,
  type Column,
  CopyButton,
  Empty,
  Hash,
  LinkButton,
  Notice,
  Page,
  Problem,
  shorten,
  Table,
  Tag,
  useAction,
  useOptionalSession,
} from '../../kit/index.ts';
import { forgetHeaders } from '../../session/access.ts';
import { changeShelf } from '../../session/keeping.ts';
import { readShelf, useShelf } from '../../session/network-storage.ts';
import {
  discard,
  findSaved,
  nameOf,
  remove,
  restore,
  type SavedNetwork,
  type Shelf,
} from '../../session/saved-networks.ts';
import { lockedRpcs, publicParams } from '../../session/secrets.ts';
import { anchorOf, linkOf, voucherOf } from '../../session/settings.ts';
import { useSessionStore } from '../../session/store.ts';
import { HostedCard } from './hosted-card.tsx';
import { editRoute, openAddress, openSaved } from './open.ts';
import { describeOrigin } from './origin.tsx';

function Root({ settings, origin }: SavedNetwork): ReactElement {
  return (
    <>
      {!settings.trust && 'From above: '}
      <Hash value={settings.trust ? formatTrust(settings.trust) : (voucherOf(settings) ?? '')} />
      <p className="small muted">{describeOrigin(origin)}</p>
    </>
  );
}

function Share(network: SavedNetwork): ReactElement {
  const { settings } = network;
  const locked = lockedRpcs(settings.params);
  return (
    <>
      <CopyButton text={linkOf(publicParams(settings))} what={`a link to ${nameOf(network)}`} />
      {locked.length > 0 && (
        <p className="small muted wrap">
          That link leaves out the password or key of {locked.join(' and ')}. This one gives it away:{' '}
          <CopyButton text={linkOf(settings.params)} what="the private link" />
        </p>
      )}
    </>
  );
}

function Removed(): ReactElement {
  const { removed } = useShelf();
  const change = useAction((_, how: (shelf: Shelf) => Shelf) => changeShelf(how));
  return (
    <>
      {removed.map((network) => (
        <Notice
          key={`${network.removedAt} ${anchorOf(network.settings)}`}
          tone="neutral"
          actions={
            <>
              <Button onClick={() => change.run((shelf) => restore(shelf, network, wallClock()))}>Undo</Button>
              <Button onClick={() => change.run((shelf) => discard(shelf, network))}>Delete now</Button>
            </>
          }
        >
          “{nameOf(network)}”, with the root {shorten(`${anchorOf(network.settings)}`)}, was removed. It can be brought
          back for a day.
        </Notice>
      ))}
      {change.failure && <Problem failure={change.failure} />}
    </>
  );
}

function Saved(): ReactElement {
  const { saved } = useShelf();
  const run = useSessionStore((state) => state.run);
  const open = run && !run.intent && run.network.origin.kind !== 'host' && findSaved(run.network.settings, saved);
  const forget = useAction(async (_, network: SavedNetwork) => {
    const what = 'its trust root, the headers verified from it and the tokens for its RPCs';
    if (!confirm(`Forget ${nameOf(network)}, with ${what}? Undo does not bring the tokens back.`)) return;
    await changeShelf((shelf) => remove(shelf, anchorOf(network.settings), wallClock()));
    // A secret does not wait out the day in which the rest can be brought back.
    forgetHeaders([network], readShelf().saved);
    if (network === open) openAddress(new URLSearchParams(), '/networks');
  });
  const columns: Column<SavedNetwork>[] = [
    {
      header: 'Network',
      cell: (network) => (
        <>
          <strong>{nameOf(network)}</strong> {network === open && <Tag tone="info">Current</Tag>}
          <Share {...network} />
        </>
      ),
    },
    { header: 'Trust root', wideOnly: true, cell: (network) => <Root {...network} /> },
    {
      header: 'Actions',
      align: 'right',
      cell: (network) => (
        <div className="row row-end">
          <Button onClick={() => openSaved(network)}>Open</Button>
          <LinkButton to={editRoute(network)}>Change</LinkButton>
          <Button onClick={() => forget.run(network)}>Forget</Button>
        </div>
      ),
    },
  ];
  if (!saved.length) {
    return <Empty title="No saved networks">A subnet that you connect, or open by a link, is kept here.</Empty>;
  }
  return (
    <>
      <Table label="Saved networks" columns={columns} rows={saved} rowKey={({ settings }) => `${anchorOf(settings)}`} />
      {forget.failure && <Problem failure={forget.failure} />}
    </>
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
      <HostedCard />
      <Card title="Saved in this browser">
        <Saved />
        <Removed />
      </Card>
      <Card title="The demo" lead="A recording of real Fendermint chains: a root and its subnets.">
        <div className="row">
          {recorded.map((name) => (
            <Button key={name} icon="play" onClick={() => openAddress(new URLSearchParams({ demo: name }))}>
              Play {name || 'the demo'}
            </Button>
          ))}
        </div>
      </Card>
    </Page>
  );
}
