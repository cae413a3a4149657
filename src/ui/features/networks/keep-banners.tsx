/** Says when the network that is shown is not the one that is saved, and offers to make it so. */

import type { ReactElement } from 'react';
import { wallClock } from '../../../node/facade/basics.ts';
import { Dismissible } from '../../kit/dismissible.tsx';
import { Button, CopyButton, Problem, shorten, useAction, useSession, useStatus } from '../../kit/index.ts';
import { changeShelf } from '../../session/keeping.ts';
import { useShelf } from '../../session/network-storage.ts';
import { fulfil, type Run } from '../../session/opening.ts';
import { findSaved, nameOf, put, type SavedNetwork, type Shelf } from '../../session/saved-networks.ts';
import { lockedRpcs, publicParams } from '../../session/secrets.ts';
import { linkOf } from '../../session/settings.ts';
import { noteSaved } from '../../session/start.ts';
import { useSessionStore } from '../../session/store.ts';
import { type Addition, additionsOf, merged, sourceName } from './changes.ts';

const WHAT: Readonly<Record<string, string>> = {
  rpc: 'the RPC',
  peer: 'the peer',
  'parent-trust': "the parent's root",
  'parent-f3': "the parent's F3 root",
  'parent-eth-rpc': "the parent's unverified RPC",
  'parent-rpc': "the parent's RPC",
  'relative-rpc': "another chain's RPC",
  'relative-trust': "another chain's root",
  subnet: 'the subnet id',
};

function describe(addition: Addition): string {
  const value = sourceName(addition);
  return `${WHAT[addition[0]]} ${value.startsWith('http') ? value : shorten(value)}`;
}

const useKeeping = (run: Run, change: (shelf: Shelf) => Shelf) =>
  useAction(() => changeShelf(change).then(() => noteSaved(run)));

function Offer({ run, saved }: { run: Run; saved: SavedNetwork }): ReactElement | undefined {
  const keep = useKeeping(run, (shelf) => put(shelf, merged(saved, run.network)));
  const additions = additionsOf(saved.settings, run.network.settings);
  if (!additions.length) return undefined;
  return (
    <Dismissible
      title={`This link has more than the saved “${nameOf(saved)}”`}
      actions={<Button onClick={keep.run}>Keep {additions.length > 1 ? 'them' : 'it'}</Button>}
    >
      <p className="wrap">For this visit only, it uses {additions.map(describe).join(', ')}.</p>
      {keep.failure && <Problem failure={keep.failure} />}
    </Dismissible>
  );
}

function Unsaved({ run }: { run: Run }): ReactElement | undefined {
  const { chainId, problem } = useStatus();
  const network = { ...run.network, chainId, parentUntried: run.network.settings.parentTrust && true };
  const save = useKeeping(run, (shelf) => fulfil(shelf, { ...run.intent, network }, wallClock()));
  if (chainId === undefined && !problem) return undefined;
  return (
    <Dismissible
      tone="neutral"
      title="This network is not saved"
      actions={<Button onClick={save.run}>{chainId ? 'Save it' : 'Save it anyway'}</Button>}
    >
      {run.intent && !chainId && 'It will be, as soon as its trust root verifies.'}
      {save.failure && <Problem failure={save.failure} />}
    </Dismissible>
  );
}

function SecretInAddress(): ReactElement | undefined {
  const { settings } = useSession();
  const locked = lockedRpcs(new URLSearchParams(location.search));
  if (!locked.length) return undefined;
  return (
    <Dismissible tone="warn" title={`This page's address holds the password or key of ${locked.join(' and ')}`}>
      Whoever gets the address gets that too. Share a link without it:{' '}
      <CopyButton text={linkOf(publicParams(settings))} what="a link without the password" />
    </Dismissible>
  );
}

export function KeepBanners(): ReactElement | undefined {
  const run = useSessionStore((state) => state.run);
  const shelf = useShelf();
  if (!run || run.network.origin.kind === 'host') return undefined;
  const saved = run.intent ? undefined : findSaved(run.network.settings, shelf.saved);
  return (
    <>
      {!run.once && (saved ? <Offer run={run} saved={saved} /> : <Unsaved run={run} />)}
      <SecretInAddress />
    </>
  );
}
