import { type ReactElement, useMemo } from 'react';
import { useParams } from 'wouter';
import { equalBytes, ethHex, parseHex, upperHex } from '../../../../core/bytes.ts';
import { describeExitCode, TURNED_AWAY, wasTurnedAway } from '../../../../core/ipc/outcome.ts';
import type { Checked, Proven } from '../../../../core/verdict.ts';
import { parseHeight } from '../../../../node/facade/basics.ts';
import {
  actionOf,
  displayHash,
  findTransaction,
  RECENT_BLOCKS,
  type Receipt,
  readReceipt,
  signedEth,
  type Transaction,
} from '../../../../node/facade/explorer.ts';
import {
  Age,
  BlockLink,
  Card,
  Fact,
  Facts,
  formatTime,
  Hash,
  Notice,
  Page,
  Slot,
  Tabs,
  useAsync,
  useChecked,
  useQueryParam,
  useSession,
  VerdictBadge,
  WhenVerified,
} from '../../../kit/index.ts';
import { Summary } from '../../money/summary.tsx';
import { useAbis } from '../parts/abis.ts';
import { CheckedFact } from '../parts/checked.tsx';
import { ChainText } from '../parts/decoded.tsx';
import { StatusTag } from '../parts/transaction-table.tsx';
import { revertOf } from './call.tsx';
import { detailTabs } from './details.tsx';
import { MessageFacts } from './message-facts.tsx';

function Outcome({ transaction, receipt }: { transaction: Transaction; receipt: Receipt }): ReactElement {
  const revert = revertOf(transaction, receipt, useAbis());
  return (
    <>
      <StatusTag receipt={receipt} />{' '}
      {receipt.code > 0 && (
        <>
          {describeExitCode(receipt.code)}
          {wasTurnedAway(receipt.code, receipt.gasUsed) && `. ${TURNED_AWAY}`}
          {revert && (
            <>
              :{' '}
              <strong data-testid="revert-reason">
                <ChainText>{revert.text.slice(0, 1000)}</ChainText>
              </strong>
            </>
          )}
        </>
      )}
    </>
  );
}

function Found({ found }: { found: Proven<Transaction> }): ReactElement {
  const { chain } = useSession();
  const abis = useAbis();
  const { value: transaction } = found;
  const { height, index, header, hash } = transaction;
  const eth = signedEth(transaction);
  const outcome = useAsync(() => readReceipt(chain, transaction), [chain, transaction]);
  const receipt: Checked<Receipt> | undefined = outcome.value ?? outcome.failure;
  const claim = { kind: 'transaction', args: { hash: upperHex(hash), height: String(height) } };
  return (
    <>
      {outcome.value && <Summary found={found} receipt={outcome.value} />}
      <Card>
        <Facts>
          <CheckedFact label="Result" of={receipt} claim={claim}>
            {(value) => <Outcome transaction={transaction} receipt={value} />}
          </CheckedFact>
          <Fact label="Action">{actionOf(transaction, abis)}</Fact>
          <Fact label="Block">
            <BlockLink height={height} />, index {index}{' '}
            <span className="muted">
              · {formatTime(header.time)} · <Age time={header.time} />
            </span>
          </Fact>
          <MessageFacts found={found} receipt={outcome.value} claim={claim} />
          {eth && (
            <Fact label="Ethereum hash">
              <Hash value={ethHex(eth.hash)} full />
            </Fact>
          )}
          {eth && !equalBytes(eth.hash, eth.walletHash) && (
            <Fact label="Wallet's hash">
              <Hash value={ethHex(eth.walletHash)} full />
              <div className="muted small">Fendermint hashes a legacy transaction in another way than wallets do.</div>
            </Fact>
          )}
          <Fact label="CometBFT hash">
            <Hash value={upperHex(hash)} full />
          </Fact>
        </Facts>
      </Card>
      <Slot name="transaction" height={height} index={index} hash={displayHash(transaction)} />
      <Tabs label="Details of the transaction" param="tab" tabs={detailTabs(transaction, outcome)} />
    </>
  );
}

export default function TransactionView(): ReactElement {
  const { chain, fleet } = useSession();
  const { hash = '' } = useParams();
  const [at] = useQueryParam('height');
  const [sent] = useQueryParam('sent');
  const foreseen = useMemo(
    () => fleet.foresee({ kind: 'transaction-page', args: { hash, height: at } }),
    [fleet, hash, at],
  );
  const found = useChecked(async () => {
    await foreseen;
    return findTransaction(chain, parseHex(hash, 'The transaction hash', 32), {
      height: at === undefined ? undefined : parseHeight(at),
      recent: RECENT_BLOCKS,
    });
  }, [chain, hash, at]);
  const place = found?.verdict === 'verified' ? { hash, height: String(found.value.height) } : undefined;
  const waiting = sent && found?.verdict === 'unavailable' && found.reason === 'not-found';
  return (
    <Page
      title="Transaction"
      badge={<VerdictBadge of={found} subject="Transaction" claim={place && { kind: 'transaction', args: place }} />}
      lead={!place && <Hash value={hash.slice(0, 80)} full />}
    >
      {waiting ? (
        <Notice icon="spinner" title="Waiting for a block">
          It was handed over, which proves nothing yet. Every new verified block is searched for it.
        </Notice>
      ) : (
        <WhenVerified of={found}>{(_, proven) => <Found found={proven} />}</WhenVerified>
      )}
    </Page>
  );
}
