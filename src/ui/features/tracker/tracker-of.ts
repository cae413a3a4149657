import { formatSubnetId } from '../../../core/ipc/subnet-id.ts';
import { Tracker } from '../../../node/prove/tracker/tracker.ts';
import type { Session } from '../../session/session.ts';
import { requireParent } from '../finality/watched.ts';

export function trackerOf(session: Session): Tracker {
  return new Tracker({
    chain: session.chain,
    parent: requireParent(session),
    async sibling(id) {
      const node = session.relative(formatSubnetId(id));
      // It may have started only now, and would answer from its trust root.
      await node?.refresh();
      return node;
    },
  });
}
