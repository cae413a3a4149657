import type { ReactElement } from 'react';
import { ethHex } from '../../../../core/bytes.ts';
import type { Failure } from '../../../../core/verdict.ts';
import { parseQuery } from '../../../../node/facade/explorer.ts';
import {
  formatCount,
  LinkButton,
  Loading,
  Notice,
  Problem,
  useAsync,
  useSession,
  VerdictBadge,
} from '../../../kit/index.ts';
import { parentOf } from '../../finality/watched.ts';

/** For a hash that this chain's sources do not know. A deposit's is the parent's. */
export function Elsewhere({ text, failure }: { text: string; failure: Failure }): ReactElement {
  const session = useSession();
  const search = useAsync(async () => {
    const query = parseQuery(text);
    const parent = parentOf(session);
    if (query.kind !== 'hash' || !parent) return null;
    const { height, hash } = await parent.findTransaction(query.hash);
    const found = await parent.calls(height);
    // A hint may give another hash than the one that was asked for, and only the source ties the two.
    return hash === ethHex(query.hash) && found.value.some((call) => call.hash === hash)
      ? { found, hash, height }
      : null;
  }, [session, text]);
  if (search.value === undefined && !search.failure) return <Loading>Asking the parent…</Loading>;
  if (!search.value) return <Problem failure={failure} />;
  const { found, hash, height } = search.value;
  return (
    <Notice
      title="That is a transaction of the parent chain"
      actions={<LinkButton to={`/messages?q=${hash}`}>Track what it sent</LinkButton>}
    >
      It is in the parent's block {formatCount(height)}.{' '}
      <VerdictBadge of={found} subject="The parent's transaction" compact />
    </Notice>
  );
}
