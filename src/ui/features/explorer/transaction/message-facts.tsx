import { type ReactElement, useMemo } from 'react';
import { ethHex } from '../../../../core/bytes.ts';
import type { Origin } from '../../../../core/ipc/chain-message.ts';
import type { Proven } from '../../../../core/verdict.ts';
import { judgeSender, type Receipt, signedEth, type Transaction } from '../../../../node/facade/explorer.ts';
import { Amount, type ClaimRef, Fact, formatCount, Hash } from '../../../kit/index.ts';
import { AddressLink } from '../parts/address.tsx';
import { CheckedFact } from '../parts/checked.tsx';
import { ChainText } from '../parts/decoded.tsx';

export const ORIGINS: Readonly<Record<Origin, string>> = {
  Fvm: 'Filecoin message',
  EthereumLegacy: 'Ethereum legacy transaction',
  EthereumEIP1559: 'Ethereum EIP-1559 transaction',
};

interface MessageFactsProps {
  readonly found: Proven<Transaction>;
  readonly receipt: Proven<Receipt> | undefined;
  readonly claim: ClaimRef;
}

/** Who sent what to whom, for each kind of chain message. */
export function MessageFacts({ found, receipt, claim }: MessageFactsProps): ReactElement {
  const { decoded } = found.value;
  const sender = useMemo(() => judgeSender(found), [found]);
  if (decoded.kind === 'top-down') {
    return (
      <>
        <Fact label="Type">Top-down finality, added by the block's proposer</Fact>
        <Fact label="Parent height">{formatCount(decoded.height)}</Fact>
        <Fact label="Parent hash">
          <Hash value={ethHex(decoded.blockHash)} full />
        </Fact>
        {decoded.certificate && <Fact label="F3 instance">{formatCount(decoded.certificate.instance)}</Fact>}
      </>
    );
  }
  if (decoded.kind === 'unknown') {
    return (
      <Fact label="Type">
        <strong>
          <ChainText>{decoded.variant ?? 'No chain message'}</ChainText>
        </strong>
        <div className="muted small">{decoded.problem}</div>
      </Fact>
    );
  }
  const { message, origin } = decoded;
  return (
    <>
      <Fact label="From">
        <AddressLink address={message.from} full />
      </Fact>
      <Fact label="To">
        <AddressLink address={message.to} full />
      </Fact>
      {receipt?.value.created && (
        <CheckedFact label="Created" of={receipt} claim={claim}>
          {({ created }) => created && <AddressLink eth={created.address} full />}
        </CheckedFact>
      )}
      <Fact label="Value">
        <Amount atto={message.value} />
      </Fact>
      <Fact label="Nonce">{String(message.nonce)}</Fact>
      <CheckedFact label="Signature" of={sender} claim={claim}>
        {() =>
          `The sender's, on ${origin === 'Fvm' || signedEth(found.value) ? `this ${ORIGINS[origin]}` : 'this Filecoin message, with an Ethereum key'}`
        }
      </CheckedFact>
    </>
  );
}
