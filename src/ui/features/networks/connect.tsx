import type { ReactElement } from 'react';
import { Page, useQueryParam } from '../../kit/index.ts';
import { useShelf } from '../../session/network-storage.ts';
import { findByAnchor, findSaved } from '../../session/saved-networks.ts';
import { anchorOf } from '../../session/settings.ts';
import { useSessionStore } from '../../session/store.ts';
import { ConnectForm } from './connect-form.tsx';

export default function Connect(): ReactElement {
  const [edit] = useQueryParam('edit');
  const { saved } = useShelf();
  const run = useSessionStore((state) => (edit === 'current' ? state.run : undefined));
  const chosen = findByAnchor(edit, saved);
  // A network that waits to be saved is shown as it was typed, and still succeeds the one that it was to.
  const shown = chosen ?? (run && !run.intent && findSaved(run.network.settings, saved));
  const from = shown || run?.network;
  const initial = from?.settings.params ?? new URLSearchParams(edit === 'current' ? location.search : '');
  return (
    <Page
      title={edit ? 'Change this network' : 'Connect your subnet'}
      lead="Sextant needs somewhere to get blocks from, and one block to trust. It checks all the rest."
    >
      <ConnectForm
        key={initial.toString()}
        initial={initial}
        from={from}
        edited={shown ? anchorOf(shown.settings) : run?.intent?.replaces}
      />
    </Page>
  );
}
