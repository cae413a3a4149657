import type { ReactElement } from 'react';
import { Button, LinkButton, Notice, Page, Problem } from '../../kit/index.ts';
import { hasParentsRoot, runOnce } from '../../session/opening.ts';
import { namesNetwork, type Settings } from '../../session/settings.ts';
import { start } from '../../session/start.ts';
import { type Obstacle, useSessionStore } from '../../session/store.ts';
import { ConflictView } from './conflict.tsx';
import { ConnectForm } from './connect-form.tsx';
import { editRoute } from './open.ts';

/** With these, the parent has vouched for a subnet that no source serves. */
const UNSERVED: readonly string[] = ['no-sources', 'chain-not-served', 'wrong-chain'];

function Incomplete({ link, lead }: { link: Settings; lead: string }): ReactElement {
  const back = history.length > 1 && <Button onClick={() => history.back()}>Go back</Button>;
  return (
    <Page title="Connect your subnet" lead={lead} actions={back}>
      <ConnectForm initial={link.params} />
    </Page>
  );
}

/** Stands in for every view that needs a network, while none can be started. */
export default function ObstacleView({ obstacle }: { obstacle: Obstacle }): ReactElement {
  const network = useSessionStore((state) => state.run?.network);
  if (obstacle.kind === 'conflict') return <ConflictView {...obstacle} />;
  if (obstacle.kind === 'incomplete') {
    const { rpcs, peers } = obstacle.link;
    const lacks = rpcs.length + peers.length ? 'a trust root' : 'a source';
    return <Incomplete link={obstacle.link} lead={`The link does not give ${lacks}. Add one to go on.`} />;
  }
  const ways = (
    <>
      {namesNetwork(new URLSearchParams(location.search)) && (
        <LinkButton to={editRoute()}>Change this network</LinkButton>
      )}
      <LinkButton to="/networks">Choose another</LinkButton>
    </>
  );
  if (obstacle.kind === 'one-chain') {
    // Two chains can be given one id, though nothing should be.
    const anyway = network && !hasParentsRoot(obstacle.link) && (
      <Button onClick={() => start(runOnce(network, true))}>They are two chains: open it once</Button>
    );
    return (
      <Page title="This is the parent's root">
        <Notice
          tone="bad"
          actions={
            <>
              {ways}
              {anyway}
            </>
          }
        >
          The subnet's trust root and the parent's are of one chain. Each needs a root of its own chain, or else leave
          the subnet's out and give its id, so that the parent vouches for it.
        </Notice>
      </Page>
    );
  }
  const { failure } = obstacle;
  if (network && !network.settings.trust && !network.chainId && UNSERVED.includes(failure.reason)) {
    const lead =
      'None of these sources serves this subnet. Add one of its RPCs or bridges: the parent vouches for the rest.';
    return <Incomplete link={network.settings} lead={lead} />;
  }
  return (
    <Page title="This network cannot be opened">
      <Problem
        failure={failure}
        actions={
          <>
            <Button onClick={() => location.reload()}>Try again</Button>
            {ways}
          </>
        }
      />
    </Page>
  );
}
