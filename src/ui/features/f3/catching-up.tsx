import type { ReactElement } from 'react';
import { Card, LinkButton, Page } from '../../kit/index.ts';
import type { ParentWait } from '../../session/parent-wait.ts';
import { editRoute, openNetwork } from '../networks/open.ts';
import { CatchUpProgress } from './progress.tsx';
import { RootOffer } from './root-field.tsx';

/** Stands in for every view while F3 is all that can vouch for the subnet, and has not caught up. */
export default function CatchingUp({ f3, sources, params }: ParentWait): ReactElement {
  const reopen = (root: string, from?: readonly string[]): void => {
    const changed = new URLSearchParams(params);
    changed.set('parent-f3', root);
    void openNetwork(changed, location.hash.slice(1) || '/', from);
  };
  return (
    <Page
      title="Catching up with Filecoin"
      lead="The subnet has no trust root of its own, so it opens once every F3 certificate since the parent's root is verified."
    >
      <Card title="Certificates" lead="Progress is kept on this device.">
        <CatchUpProgress f3={f3} />
      </Card>
      <Card
        title="Quicker ways"
        lead="A recent F3 root needs no catching up. Nor does a trust root for the subnet itself."
      >
        <RootOffer network={f3.trust.network} sources={sources} onUse={reopen} />
        <div>
          <LinkButton to={editRoute(undefined)}>Give the subnet's own root</LinkButton>
        </div>
      </Card>
    </Page>
  );
}
