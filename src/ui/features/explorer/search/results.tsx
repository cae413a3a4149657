import { lazy, type ReactElement, Suspense } from 'react';
import { Redirect } from 'wouter';
import { type Address, delegatedEthAddress, displayAddress, parseAddress } from '../../../../core/fvm/address.ts';
import { checksumWarnings } from '../../../../core/fvm/checksum.ts';
import type { SubnetId } from '../../../../core/ipc/subnet-id.ts';
import { failureOf } from '../../../../core/verdict.ts';
import type { Chain } from '../../../../node/facade/basics.ts';
import { findHash, parseQuery, type Query } from '../../../../node/facade/explorer.ts';
import { accountOfValidator } from '../../../../node/facade/finality.ts';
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
import { type Note, useNotes } from '../parts/notes.ts';
import { ParamForm } from '../parts/param-form.tsx';
import { transactionRoute } from '../parts/transaction-table.tsx';
import { Elsewhere } from './elsewhere.tsx';
import { SubnetResult } from './subnet.tsx';

const TokenMatches = lazy(async () => ({ default: (await import('../../money/token-matches.tsx')).TokenMatches }));

/** What is nothing else, and no mistyped address or hash either, may name a token. */
const WORD = /^(?!0x|[ft][0-4]\w{5}|[0-9a-f]{12})[\p{L}$][\p{L}\p{N} .$-]{0,47}$/iu;

/** A CometBFT validator address looks like an Ethereum one, and stands for the account of the same key. */
async function accountFor(chain: Chain, address: Address, text: string): Promise<Address> {
  const bytes = delegatedEthAddress(address);
  if (!bytes || !/^[0-9a-f]{40}$/i.test(text)) return address;
  try {
    const account = await accountOfValidator(chain, bytes);
    return account ? parseAddress(account) : address;
  } catch (error) {
    failureOf(error);
    return address;
  }
}

/** An account that may not be the one that was meant. */
interface Doubtful {
  readonly route: string;
  readonly doubts: readonly string[];
}

async function toAccount(chain: Chain, query: Query & { kind: 'address' }, text: string): Promise<string | Doubtful> {
  const route = `/address/${displayAddress(await accountFor(chain, query.address, text))}`;
  const own = query.chainId && (await chain.tip()).value.header.chainId;
  const doubts = checksumWarnings(text).map(({ message }) => message);
  if (own !== query.chainId) doubts.push(`That link is for chain ${query.chainId}, and this is chain ${own}.`);
  return doubts.length ? { route, doubts } : route;
}

async function resolve(chain: Chain, text: string, notes: readonly Note[]): Promise<string | Doubtful | SubnetId> {
  const labelled = notes.find(({ label }) => label && label.toLowerCase() === text.toLowerCase());
  let query: Query;
  try {
    query = parseQuery(text);
  } catch (error) {
    if (labelled) return `/address/${labelled.address}`;
    throw error;
  }
  if (query.kind === 'height') return `/block/${query.height}`;
  if (query.kind === 'cid') return `/ipld/${query.cid}`;
  if (query.kind === 'address') return toAccount(chain, query, text);
  if (query.kind === 'subnet') return query.id;
  const found = await findHash(chain, query.hash);
  return 'block' in found ? `/block/${found.block.value.header.height}` : transactionRoute(found.transaction.value);
}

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
