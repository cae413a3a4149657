import type { ReactElement } from 'react';
import { Page, useQueryParam } from '../../kit/index.ts';
import { ParamForm } from '../explorer/parts/param-form.tsx';
import { TokenMatches } from './token-matches.tsx';

export default function TokensView(): ReactElement {
  const [query = ''] = useQueryParam('q');
  return (
    <Page title="Tokens" lead="The contracts of the newest state that answer as ERC-20, ERC-721 or ERC-1155.">
      <ParamForm fields={[{ name: 'q', label: 'Symbol or name' }]} action="Find" />
      <TokenMatches query={query} />
    </Page>
  );
}
