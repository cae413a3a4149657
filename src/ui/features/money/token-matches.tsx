import type { ReactElement } from 'react';
import { matchesToken, type Token } from '../../../core/money/token.ts';
import type { Reading } from '../../../core/reading.ts';
import { listTokens, newestState } from '../../../node/facade/explorer.ts';
import { Card, type Column, Loading, Problem, Table, useAsync, useSession, VerdictBadge } from '../../kit/index.ts';
import { TokenLink } from './parts.tsx';

const COLUMNS: readonly Column<Reading<Token>>[] = [
  { header: 'Token', cell: ({ value }) => <TokenLink token={value} /> },
  { header: 'Symbol', cell: ({ value }) => <bdi className="wrap">{value.symbol}</bdi> },
  {
    header: 'Standard',
    align: 'right',
    cell: (token) => (
      <span className="nowrap">
        {token.value.standard} <VerdictBadge of={token} subject={`What ${token.value.address} answers`} compact />
      </span>
    ),
  },
];

/** The chain's tokens whose symbol or name has `query` in it. */
export function TokenMatches({ query }: { query: string }): ReactElement {
  const { chain } = useSession();
  const { value, failure } = useAsync(async () => listTokens(chain, (await newestState(chain)).value.height), [chain]);
  const rows = value?.tokens.filter((token) => matchesToken(token.value, query)) ?? [];
  return (
    <Card
      title={query ? 'Tokens of that name' : 'Tokens found'}
      lead="Any token can take any name. Only its address tells it apart."
    >
      {failure ? (
        <Problem failure={failure} />
      ) : value ? (
        <Table label="Tokens" columns={COLUMNS} rows={rows} empty="No such token was found" />
      ) : (
        <Loading>Asking the contracts…</Loading>
      )}
      {value && !value.all && (
        <p className="muted small">
          Not every contract could be asked. A token that is missing here opens by its address.
        </p>
      )}
    </Card>
  );
}
