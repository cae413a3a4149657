import { lazy, type ReactElement, Suspense } from 'react';
import { Redirect } from 'wouter';
import { BAD_INPUT } from '../../../browser/failure.ts';
import {
  Card,
  Fact,
  Facts,
  LinkButton,
  Loading,
  Notice,
  Page,
  Problem,
  useAsync,
  useQueryParam,
  useSession,
} from '../../../kit/index.ts';
import { useNotes } from '../parts/notes.ts';
import { ParamForm } from '../parts/param-form.tsx';
import { Elsewhere } from './elsewhere.tsx';
import { resolve, WORD } from './resolve.ts';
import { SubnetResult } from './subnet.tsx';

const TokenMatches = lazy(async () => ({ default: (await import('../../money/token-matches.tsx')).TokenMatches }));

export default function SearchResults(): ReactElement {
  const { chain } = useSession();
  const [text = ''] = useQueryParam('q');
  const notes = useNotes();
  const { value, failure } = useAsync(async () => (text ? resolve(chain, text, notes) : ''), [chain, text, notes]);
  if (value && typeof value === 'string') return <Redirect to={value} replace />;
  if (typeof value === 'object' && 'root' in value) return <SubnetResult id={value} />;
  return (
    <Page title="Search" lead="A source's answer is only a hint: what it points at is verified before it is shown.">
      <ParamForm fields={[{ name: 'q', label: 'Look for', mono: true }]} action="Search" />
      {failure?.reason === 'not-found' ? (
        <Elsewhere text={text} failure={failure} />
      ) : failure?.reason === BAD_INPUT && WORD.test(text) ? (
        <Suspense fallback={<Loading />}>
          <TokenMatches query={text} />
        </Suspense>
      ) : failure ? (
        <Problem failure={failure} />
      ) : (
        value === undefined && <Loading>Searching…</Loading>
      )}
      {typeof value === 'object' && (
        <Notice tone="warn" actions={<LinkButton to={value.route}>Show the account all the same</LinkButton>}>
          <span className="wrap">{value.doubts.join(' ')}</span>
        </Notice>
      )}
      <Card title="What can be found">
        <Facts>
          <Fact label="Block">Its height or its hash</Fact>
          <Fact label="Transaction">Its Ethereum hash or its CometBFT hash</Fact>
          <Fact label="Account">0x, a masked id, f0 to f4, t0 to t4, a validator's address, or one of your labels</Fact>
          <Fact label="Token">Its symbol or name</Fact>
          <Fact label="IPLD block">Its CID</Fact>
          <Fact label="Subnet">Its id, such as /r314159/t410f…</Fact>
          <Fact label="Link">Another explorer's link to any of these. It is only read, never opened.</Fact>
        </Facts>
      </Card>
    </Page>
  );
}
