/** Feeds a session's events to the journal, the metrics and the sync view. */
import type { NodeEvent } from '../../../node/facade/basics.ts';
import type { NetworkTag } from '../../../node/facade/observing.ts';
import { journalTo, Metrics, StoredJournal } from '../../../node/facade/observing.ts';
import { nameOf } from '../../session/saved-networks.ts';
import type { Session } from '../../session/session.ts';
import { anchorOf } from '../../session/settings.ts';
import { useSessionStore } from '../../session/store.ts';
import { Activity } from './activity.ts';
import { perSession } from './observers.ts';

let journal: StoredJournal | undefined;

/** One journal serves all the sessions of a page. */
export function journalOf({ database }: Session): StoredJournal {
  if (!journal) {
    const made = new StoredJournal(database);
    document.addEventListener('visibilitychange', () => void made.save());
    journal = made;
  }
  return journal;
}

export const tagOf = ({ settings }: Session): NetworkTag => ({
  network: nameOf({ settings, chainId: useSessionStore.getState().status.chainId }),
  anchor: anchorOf(settings) ?? '',
});

export const metricsOf: (session: Session) => Metrics = perSession(({ chain, parent, database, network, subnetId }) => {
  const metrics = new Metrics({
    subnet: chain,
    parent,
    database,
    countPeers: network && (() => network.peers.all().length),
  });
  metrics.subnetId = subnetId;
  return [metrics, metrics.close];
});

export const activityOf: (session: Session) => Activity = perSession((session) => {
  const activity = new Activity(session);
  return [activity, () => activity.close()];
});

export function recorderOf(session: Session): (event: NodeEvent) => void {
  const [metrics, activity] = [metricsOf(session), activityOf(session)];
  const write = journalTo(journalOf(session), { level: 'debug' }, metrics.tracingError);
  return (event) => {
    write({ ...event, tag: tagOf(session) });
    metrics.record(event);
    activity.record(event);
  };
}
