import { type ReactElement, useEffect, useState } from 'react';
import { durationWarning, shortenPeers } from '../../../node/facade/basics.ts';
import { Dismissible } from '../../kit/dismissible.tsx';
import { formatDuration, formatTime, Hash, Notice, useParentStatus, useSession, useStatus } from '../../kit/index.ts';
import { useSessionStore } from '../../session/store.ts';
import { KeepBanners } from '../networks/keep-banners.tsx';
import { Trouble } from './trouble.tsx';
import { TrustBanners } from './trust-banners.tsx';

const MAX_LIARS_SHOWN = 3;

function StorageProblems(): ReactElement[] {
  const { database, events } = useSession();
  const [problems, setProblems] = useState(() => database.usage().problems);
  useEffect(() => {
    const read = (): void => setProblems(database.usage().problems);
    read();
    return events.on('storage.problem', read);
  }, [database, events]);
  return problems.map(({ reason, message }) => (
    <Dismissible key={reason} tone="warn">
      <strong>Storage.</strong> {message}
    </Dismissible>
  ));
}

function LinkRoots(): ReactElement | undefined {
  const { trustingPeriodMs } = useSession().settings;
  const roots = useSessionStore((state) => state.run?.newRoots);
  const { chainId } = useStatus();
  if (!roots?.length || chainId === undefined) return undefined;
  return (
    <Dismissible>
      <strong>{roots.length > 1 ? 'The trust roots' : 'A trust root'} came from this link</strong>
      {trustingPeriodMs && `, with a trusting period of ${formatDuration(trustingPeriodMs)}`}. What is verified here is
      only as good as the link.{' '}
      {roots.map((root) => (
        <Hash key={root} value={root} />
      ))}
    </Dismissible>
  );
}

export default function Banners(): ReactElement {
  const { chain, parent, settings } = useSession();
  const status = useStatus();
  const parentStatus = useParentStatus();
  const oddPeriod = durationWarning(settings.params.get('trusting-period') ?? '', 'The trusting period');
  // Where the chain is stuck on a liar, `Trouble` names it already.
  const liars = [status, parentStatus]
    .flatMap((one) => (one && one.phase !== 'failed' ? one.sources : []))
    .filter(({ state }) => state === 'refuted');
  return (
    <>
      <Trouble name="subnet" node={chain} status={status} rpcs={settings.rpcs} />
      {parent && parentStatus && (
        <Trouble name="parent" node={parent} status={parentStatus} rpcs={settings.parentRpcs} />
      )}
      {[...new Map(liars.map((liar) => [liar.name, liar])).values()]
        .slice(0, MAX_LIARS_SHOWN)
        .map(({ name, problem }) => (
          <Dismissible key={name} tone="warn" icon="refuted">
            <strong>{shortenPeers(name)} gave false data.</strong> {shortenPeers(problem?.message ?? '')}
          </Dismissible>
        ))}
      <TrustBanners />
      <LinkRoots />
      <KeepBanners />
      {oddPeriod && <Dismissible tone="warn">{oddPeriod}</Dismissible>}
      {settings.pinnedTime !== undefined && (
        <Notice tone="neutral">
          The clock is pinned at {formatTime(settings.pinnedTime)}. Ages and the expiry of trust are judged as of then.
        </Notice>
      )}
      <StorageProblems />
    </>
  );
}
