import { Tracker } from '../../../node/facade/messages.ts';
import type { Session } from '../../session/session.ts';
import { requireParent } from '../finality/watched.ts';

export function trackerOf(session: Session): Tracker {
  return new Tracker({
    chain: session.chain,
    parent: requireParent(session),
    relatives: session.relatives,
  });
}
