import type { ReactElement } from 'react';
import { DEFAULT_TRUSTING_PERIOD_MS } from '../../../node/client/light-node.ts';
import { formatTrust } from '../../../node/client/trust.ts';
import { Button, Card, Fact, Facts, formatDuration, formatTime, Hash, Notice, Page } from '../../kit/index.ts';
import { type Conflict, nameOf, saveNetwork } from '../../session/saved-networks.ts';
import { parentRootOf, type Settings } from '../../session/settings.ts';
import { openOnce } from '../../session/start.ts';
import { forgetHeaders, openNetwork } from './open.ts';
import { describeOrigin } from './origin.tsx';

const TITLES: Record<Conflict['about'], string> = {
  root: 'This link has another trust root',
  'parent-root': 'This link has another trust root for the parent',
  rules: 'This link changes how long trust lasts',
};

function Trust(settings: Settings): ReactElement {
  const { trust, trustingPeriodMs, pinnedTime } = settings;
  const parentRoot = parentRootOf(settings);
  return (
    <Facts>
      <Fact label="Trust root">{trust ? <Hash value={formatTrust(trust)} full /> : 'The parent vouches for it'}</Fact>
      {parentRoot && (
        <Fact label="Parent's root">
          <Hash value={parentRoot} full />
        </Fact>
      )}
      <Fact label="Trusting period">{formatDuration(trustingPeriodMs ?? DEFAULT_TRUSTING_PERIOD_MS)}</Fact>
      <Fact label="Clock">{pinnedTime === undefined ? 'The real time' : `Pinned at ${formatTime(pinnedTime)}`}</Fact>
    </Facts>
  );
}

export function ConflictView({
  link,
  conflict: { saved, about },
}: {
  link: Settings;
  conflict: Conflict;
}): ReactElement {
  const view = location.hash.slice(1) || '/';
  const replace = async (): Promise<void> => {
    const params = new URLSearchParams(link.params);
    if (saved.settings.name) params.set('name', saved.settings.name);
    const kept = saveNetwork({ settings: { ...link, params }, origin: { kind: 'link', at: Date.now() } }, saved);
    if (!kept) return openOnce(link);
    await forgetHeaders(saved);
    openNetwork(params, view);
  };
  return (
    <Page title={TITLES[about]}>
      <Notice tone="warn" title={`The saved network “${nameOf(saved)}” is unchanged`}>
        Whoever chooses the trust root chooses what looks verified. Take the link's only if you trust its sender as much
        as the source of the one that you have.
      </Notice>
      <div className="columns">
        <Card title="Saved" lead={describeOrigin(saved.origin)}>
          <Trust {...saved.settings} />
          <div className="row">
            <Button kind="primary" onClick={() => openNetwork(saved.settings.params, view)}>
              Keep the saved one
            </Button>
          </div>
        </Card>
        <Card title="In the link" lead="Opening it once saves nothing.">
          <Trust {...link} />
          <div className="row">
            <Button onClick={() => openOnce(link)}>Open it once</Button>
            <Button onClick={replace}>Replace the saved one</Button>
          </div>
        </Card>
      </div>
    </Page>
  );
}
