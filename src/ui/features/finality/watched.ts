/** The session's chains, in the forms that the finality readers take. */
import { formatSubnetId, parseSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { VerdictError } from '../../../core/verdict.ts';
import type { Parent } from '../../../node/facade/basics.ts';
import type { Watched } from '../../../node/facade/finality.ts';
import { fendermintParent, NO_PARENT, type ParentLink, readLink } from '../../../node/facade/finality.ts';
import type { Session } from '../../session/session.ts';

export const parentOf = (session: Session): Parent | undefined =>
  session.parentView ?? (session.parent && fendermintParent(session.parent));

export function requireParent(session: Session): Parent {
  const parent = parentOf(session);
  if (!parent) throw new VerdictError(NO_PARENT);
  return parent;
}

export const linkOf = async (session: Session): Promise<ParentLink> => readLink(session.chain, requireParent(session));

function statedId({ subnetId }: Session): SubnetId | undefined {
  try {
    return subnetId === undefined ? undefined : parseSubnetId(subnetId);
  } catch {
    // The gateway states the id as well, so a mistyped one is only a check less.
    return undefined;
  }
}

export const watchedOf = (session: Session): Watched => ({
  chain: session.chain,
  parent: parentOf(session),
  subnetId: statedId(session),
});

/** A chain's name in the demo, or else its id with each level shortened. */
export function chainName(session: Session, id: SubnetId | string): string {
  const text = typeof id === 'string' ? id : formatSubnetId(id);
  return (
    session.demo?.programme.chains.find(({ subnetId }) => subnetId === text)?.name ??
    text.replace(/\/[ft]4\w+(\w{6})/g, '/…$1')
  );
}
