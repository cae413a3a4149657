import type { ReactNode } from 'react';
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import type { Failure } from '../../../core/verdict.ts';
import { LinkButton, Loading, Notice, Problem } from '../../kit/index.ts';

/** Why the rungs on the parent are unknown, and what would make them known. */
export function MissingParent({ failure, id }: { failure: Failure; id?: SubnetId }): ReactNode {
  if (failure.reason === 'root-chain') return <Notice>{failure.message}</Notice>;
  if (failure.reason === 'parent-pending') return <Loading>Proving the state of the parent…</Loading>;
  if (failure.reason !== 'no-parent') return <Problem failure={failure} />;
  const parent = id && parentSubnetId(id);
  return (
    <Notice
      title="Add the parent to see the rest of the way"
      actions={<LinkButton to="/connect?edit=current">Set up the parent</LinkButton>}
    >
      <p>
        Whether checkpoints arrive, and where a transfer is, can only be proven from the parent's own state.
        {parent && (
          <>
            {' '}
            This subnet's parent is <code>{formatSubnetId(parent)}</code>.
          </>
        )}{' '}
        Give a source and a trust root for it: a Fendermint chain, Filecoin with F3, or, unverified, any Ethereum RPC.
      </p>
    </Notice>
  );
}
