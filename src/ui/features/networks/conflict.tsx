import type { ReactElement } from 'react';
import { formatTrust, parseEndpoint } from '../../../node/facade/basics.ts';
import { DEFAULT_TRUSTING_PERIOD_MS } from '../../../node/facade/network.ts';
import {
  Button,
  Card,
  Fact,
  Facts,
  formatDuration,
  formatTime,
  Hash,
  Notice,
  Page,
  Problem,
  useAction,
} from '../../kit/index.ts';
import { type Conflict, runOnce } from '../../session/opening.ts';
import { nameOf, type SavedNetwork } from '../../session/saved-networks.ts';
import { parentRootOf } from '../../session/settings.ts';
import { start } from '../../session/start.ts';
import { apart, beside, replacing } from './changes.ts';
import { applyAndOpen, openSaved } from './open.ts';
import { describeOrigin } from './origin.tsx';

const TITLES: Record<Conflict['about'], string> = {
  root: 'This link has another trust root',
  'parent-root': 'This link has another trust root for the parent',
  rules: 'This link changes how long trust lasts',
  chain: 'The new trust root is of another chain',
};

function Trust({ settings, chainId }: SavedNetwork): ReactElement {
  const { trust, trustingPeriodMs, pinnedTime, rpcs, peers } = settings;
  const parentRoot = parentRootOf(settings);
  return (
    <Facts>
      {chainId && <Fact label="Chain">{chainId}</Fact>}
      <Fact label="Trust root">{trust ? <Hash value={formatTrust(trust)} full /> : 'The parent vouches for it'}</Fact>
      {parentRoot && (
        <Fact label="Parent's root">
          <Hash value={parentRoot} full />
        </Fact>
      )}
      <Fact label="Sources">
        {[...rpcs.map((rpc) => parseEndpoint(rpc).name), ...peers].map((source) => (
          <p key={source} className="wrap">
            {source}
          </p>
        ))}
      </Fact>
      <Fact label="Trusting period">{formatDuration(trustingPeriodMs ?? DEFAULT_TRUSTING_PERIOD_MS)}</Fact>
      <Fact label="Clock">{pinnedTime === undefined ? 'The real time' : `Pinned at ${formatTime(pinnedTime)}`}</Fact>
    </Facts>
  );
}

export function ConflictView({ network, conflict }: { network: SavedNetwork; conflict: Conflict }): ReactElement {
  const { saved, about } = conflict;
  const view = location.hash.slice(1) || '/';
  const answer = useAction((_, how: typeof replacing) => applyAndOpen(how(conflict, network), view));
  const mayBeAnother = about === 'chain' || (about === 'root' && network.chainId !== saved.chainId);
  return (
    <Page title={TITLES[about]}>
      <Notice tone="warn" title={`The saved network “${nameOf(saved)}” is unchanged`}>
        {about === 'chain'
          ? `It follows chain ${saved.chainId}, and the root that was to renew it is of chain ${network.chainId}.`
          : "Whoever chooses the trust root chooses what looks verified. Take the link's only if you trust its sender as much as the source of the one that you have."}
      </Notice>
      <div className="columns">
        <Card title="Saved" lead={describeOrigin(saved.origin)}>
          <Trust {...saved} />
          <div className="row">
            <Button kind="primary" onClick={() => openSaved(saved, view)}>
              Keep the saved one
            </Button>
          </div>
        </Card>
        <Card title={about === 'chain' ? 'New' : 'In the link'} lead="Opening it once saves nothing.">
          <Trust {...network} />
          <div className="row">
            <Button onClick={() => start(runOnce(apart(conflict, network), true))}>Open it once</Button>
            {mayBeAnother && <Button onClick={() => answer.run(beside)}>Keep both</Button>}
            <Button onClick={() => answer.run(replacing)}>Replace the saved one</Button>
          </div>
          {answer.failure && <Problem failure={answer.failure} />}
        </Card>
      </div>
    </Page>
  );
}
