import type { ReactElement } from 'react';
import { useParams } from 'wouter';
import { parseAddress } from '../../../core/fvm/address.ts';
import { checksumWarnings } from '../../../core/fvm/checksum.ts';
import { phrasesOfMove } from '../../../core/money/sentence.ts';
import { DISAGREES, formatTokenId, type Token } from '../../../core/money/token.ts';
import type { Reading } from '../../../core/reading.ts';
import { type Holder, type Logged, readActivity, readTokenFacts } from '../../../node/facade/explorer.ts';
import {
  BlockLink,
  Button,
  Card,
  type Column,
  Fact,
  Facts,
  formatCount,
  Hash,
  Loading,
  Notice,
  Page,
  Problem,
  Table,
  useAsync,
  useSession,
  VerdictBadge,
  VirtualTable,
} from '../../kit/index.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { Warnings } from '../explorer/parts/warnings.tsx';
import { Minute, MovedAmount, Party, Phrases } from './parts.tsx';
import { useDepth } from './use-history.ts';

const holderColumns = (token: Token): Column<Reading<Holder>>[] => [
  { header: 'Holder', cell: ({ value }) => <Party address={value.address} /> },
  {
    header: 'Balance',
    align: 'right',
    cell: (holder) => {
      const { address, balance, id, ids = [] } = holder.value;
      return (
        <div className="wrap-amount">
          <MovedAmount amount={balance} token={token} id={id} />{' '}
          <VerdictBadge of={holder} subject={`Balance of ${address}`} compact />
          <div className="muted small">{ids.map(formatTokenId).join(', ')}</div>
        </div>
      );
    },
  },
];

const TRANSFER_COLUMNS: readonly Column<Reading<Logged>>[] = [
  {
    header: 'Transfer',
    cell: (logged) => {
      const { height, time, hash } = logged.value;
      const phrases = phrasesOfMove(logged.value);
      return (
        <div className="wrap-amount">
          <VerdictBadge of={logged} subject={`Transfer in block ${height}`} compact /> <Phrases of={phrases} unnamed />
          <div className="muted small">
            block <BlockLink height={height} />, <Minute time={time} />,{' '}
            <Hash value={hash} to={`/tx/${hash}?height=${height}`} copy={false} />
          </div>
        </div>
      );
    },
  },
];

function Activity({ token, height }: { token: Token; height: number }): ReactElement {
  const { chain } = useSession();
  const [{ blocks }, readOlder] = useDepth();
  const { value, failure } = useAsync(
    (signal) => readActivity(chain, token, height, blocks, signal),
    [chain, token, blocks],
  );
  if (!value) return failure ? <Problem failure={failure} /> : <Loading>Reading blocks…</Loading>;
  const { transfers, holders, readFrom, stopped, full } = value;
  return (
    <>
      {transfers.some((one) => one.value.disagrees) && (
        <Notice tone="warn" title="Do not rely on this token's transfers">
          {DISAGREES} It may log what never happened, take a cut, or change balances by itself.
        </Notice>
      )}
      <Card
        title="Holders"
        lead={`The parties to the transfers below, with what they hold after block ${formatCount(height)}.`}
      >
        <Table label="Holders" columns={holderColumns(token)} rows={holders} empty="None was found" />
      </Card>
      <Card
        title="Transfers"
        lead={`From the logs of blocks ${formatCount(readFrom)} to ${formatCount(height)}, and of those that a source's index names. A source can leave some out.${full ? ' Only the newest are shown.' : ''}`}
        actions={readFrom > 1 && !full && <Button onClick={readOlder}>Read older blocks</Button>}
      >
        {stopped && <Problem failure={stopped} />}
        <VirtualTable label="Transfers" columns={TRANSFER_COLUMNS} rows={transfers} empty="None was found" />
      </Card>
    </>
  );
}

export default function TokenView(): ReactElement {
  const { chain } = useSession();
  const { address: text = '' } = useParams();
  const { value: facts, failure } = useAsync(async () => readTokenFacts(chain, parseAddress(text)), [chain, text]);
  const { token, supply, height = 0 } = facts?.value ?? {};
  const told = (said: string | number | undefined): ReactElement =>
    said === undefined ? <span className="muted">It tells none</span> : <bdi className="wrap">{said}</bdi>;
  return (
    <Page title="Token" lead={<Hash value={text.slice(0, 130)} full />}>
      <Warnings of={checksumWarnings(text)} />
      {failure ? <Problem failure={failure} /> : !facts && <Loading />}
      {facts && !token && (
        <Notice title="This is no token">
          After block {formatCount(height)}, <AddressLink address={parseAddress(text)} /> does not answer as an ERC-20,
          an ERC-721 or an ERC-1155.
        </Notice>
      )}
      {token && (
        <>
          <Card
            title="What it says of itself"
            badge={<VerdictBadge of={facts} subject="The token's answers" compact />}
            lead="Any token can take any name. Only its address tells it apart."
          >
            <Facts>
              <Fact label="Name">{told(token.name)}</Fact>
              <Fact label="Symbol">{told(token.symbol)}</Fact>
              <Fact label="Standard">{token.standard}</Fact>
              {token.standard === 'ERC-20' && <Fact label="Decimals">{told(token.decimals)}</Fact>}
              {supply !== undefined && (
                <Fact label="Supply">
                  <MovedAmount amount={`${supply}`} token={token} />
                </Fact>
              )}
              <Fact label="Contract">
                <AddressLink eth={token.address} full />
              </Fact>
            </Facts>
          </Card>
          <Activity token={token} height={height} />
        </>
      )}
    </Page>
  );
}
