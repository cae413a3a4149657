import type { ReactElement } from 'react';
import { Button, LinkButton, Page, Problem } from '../../kit/index.ts';
import { namesNetwork } from '../../session/settings.ts';
import type { Obstacle } from '../../session/store.ts';
import { ConflictView } from './conflict.tsx';
import { ConnectForm } from './connect-form.tsx';
import { editRoute } from './open.ts';

/** Stands in for every view that needs a network, while none can be started. */
export default function ObstacleView({ obstacle }: { obstacle: Obstacle }): ReactElement {
  if (obstacle.kind === 'conflict') return <ConflictView {...obstacle} />;
  if (obstacle.kind === 'incomplete') {
    const { rpcs, peers, params } = obstacle.link;
    const lacks = rpcs.length + peers.length ? 'a trust root' : 'a source';
    return (
      <Page title="Connect your subnet" lead={`The link does not give ${lacks}. Add one to go on.`}>
        <ConnectForm initial={params} />
      </Page>
    );
  }
  const actions = (
    <>
      <Button onClick={() => location.reload()}>Try again</Button>
      {namesNetwork(new URLSearchParams(location.search)) && (
        <LinkButton to={editRoute(undefined)}>Change this network</LinkButton>
      )}
      <LinkButton to="/networks">Choose another</LinkButton>
    </>
  );
  return (
    <Page title="This network cannot be opened">
      <Problem failure={obstacle.failure} actions={actions} />
    </Page>
  );
}
