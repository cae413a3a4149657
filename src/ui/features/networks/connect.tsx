import type { ReactElement } from 'react';
import { Page, useOptionalSession, useQueryParam } from '../../kit/index.ts';
import { savedNetworks } from '../../session/saved-networks.ts';
import { anchorOf } from '../../session/settings.ts';
import { ConnectForm } from './connect-form.tsx';

export default function Connect(): ReactElement {
  const [edit] = useQueryParam('edit');
  const session = useOptionalSession();
  const saved = savedNetworks().find(({ settings }) => anchorOf(settings) === edit);
  const current = edit === 'current' ? (session?.params ?? new URLSearchParams(location.search)) : undefined;
  const initial = saved?.settings.params ?? current ?? new URLSearchParams();
  return (
    <Page
      title={edit ? 'Change this network' : 'Connect your subnet'}
      lead="Sextant needs somewhere to get blocks from, and one block to trust. It checks all the rest."
    >
      <ConnectForm key={initial.toString()} initial={initial} replaces={saved} />
    </Page>
  );
}
