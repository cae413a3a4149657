import type { ReactElement } from 'react';
import { Link, useParams } from 'wouter';
import { parseCid } from '../../../../core/ipld.ts';
import type { Failure } from '../../../../core/verdict.ts';
import { walkIpld } from '../../../../node/facade/explorer.ts';
import { Card, Loading, Page, Problem, useAsync, useQueryParam, useSession, VerdictBadge } from '../../../kit/index.ts';
import { parsePath, Trail } from './trail.tsx';

const UNANCHORED: Failure = {
  verdict: 'unverified',
  reason: 'cid-not-anchored',
  message: 'These bytes hash to their CID, but nothing here ties that CID to the chain.',
};

export default function IpldView(): ReactElement {
  const { chain } = useSession();
  const { cid = '' } = useParams();
  const [path] = useQueryParam('path');
  const { value, failure } = useAsync(
    async () => walkIpld(chain.ipld, parseCid(cid), parsePath(path)),
    [chain, cid, path],
  );
  return (
    <Page
      title="IPLD block"
      badge={<VerdictBadge of={value ? UNANCHORED : failure} subject="IPLD block" />}
      lead={
        value && (
          <>
            {UNANCHORED.message} For that, <Link href="/state">walk down from a state root</Link>.
          </>
        )
      }
    >
      {failure && <Problem failure={failure} />}
      {!failure && !value && <Loading />}
      {value && (
        <Card>
          <Trail trail={value} path={parsePath(path)} routeOf={(next) => `/ipld/${cid}?path=${next}`} />
        </Card>
      )}
    </Page>
  );
}
