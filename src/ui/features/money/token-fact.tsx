import type { ReactNode } from 'react';
import type { Hex } from '../../../core/bytes.ts';
import { TokenReader } from '../../../node/facade/explorer.ts';
import { Fact, useAsync, useSession } from '../../kit/index.ts';
import { TokenLink } from './parts.tsx';

/** Leads from a contract to its token's page, if it answers as one. */
export function TokenFact({ address, height }: { address: Hex; height: number }): ReactNode {
  const { chain } = useSession();
  const token = useAsync(() => new TokenReader(chain, height, address).token(), [chain, address]).value?.value;
  return (
    token && (
      <Fact label="Token">
        <TokenLink token={token} /> <span className="muted">{token.standard}</span>
      </Fact>
    )
  );
}
