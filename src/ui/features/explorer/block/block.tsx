import type { ReactElement } from 'react';
import { Link, useParams } from 'wouter';
import { equalBytes, upperHex } from '../../../../core/bytes.ts';
import { FOR_BLOCK, type Header } from '../../../../core/cometbft/types.ts';
import { ethAddressOfValidator } from '../../../../core/ipc/validator-keys.ts';
import type { Proven } from '../../../../core/verdict.ts';
import type { VerifiedHeader, VerifiedLightBlock } from '../../../../node/facade/basics.ts';
import { parseHeight } from '../../../../node/facade/basics.ts';
import { readBlockGas, readTransactions, stateAfter } from '../../../../node/facade/explorer.ts';
import { transactionRows } from '../../../../node/facade/files.ts';
import {
  Age,
  Amount,
  Card,
  Fact,
  Facts,
  formatCount,
  formatTime,
  Hash,
  LinkButton,
  Page,
  Slot,
  Tag,
  useChecked,
  useCoin,
  useSession,
  VerdictBadge,
  WhenVerified,
} from '../../../kit/index.ts';
import { useAbis } from '../parts/abis.ts';
import { AddressLink } from '../parts/address.tsx';
import { CheckedFact } from '../parts/checked.tsx';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { percent } from '../parts/percent.ts';
import { TransactionTable } from '../parts/transaction-table.tsx';

/** A source can leave votes out, so fewer than all is only a lower bound. */
function describeSigners({ commit, validators, signedPower, totalPower }: VerifiedLightBlock): string {
  const count = commit.votes.filter(({ flag }) => flag === FOR_BLOCK).length;
  const share = `At least ${count} of ${validators.length} validators, with ${percent(signedPower, totalPower)} of the power`;
  return `${count < validators.length ? share : `Every validator (${count})`}, in round ${commit.round}`;
}

function Proposer({ header, block }: { header: Header; block: VerifiedLightBlock | undefined }): ReactElement {
  const proposer = block?.validators.find(({ address }) => equalBytes(address, header.proposerAddress));
  const account = proposer && ethAddressOfValidator(proposer.key);
  return account ? <AddressLink eth={account} full /> : <Hash value={upperHex(header.proposerAddress)} full />;
}

function HeaderFields({ header }: { header: Header }): ReactElement {
  const hashes = {
    'Previous block': header.lastBlockId.hash,
    'Proposer address': header.proposerAddress,
    'App hash': header.appHash,
    'Data hash': header.dataHash,
    'Last results hash': header.lastResultsHash,
    'Last commit hash': header.lastCommitHash,
    'Validators hash': header.validatorsHash,
    'Next validators hash': header.nextValidatorsHash,
    'Consensus hash': header.consensusHash,
    'Evidence hash': header.evidenceHash,
  };
  return (
    <details className="raw">
      <summary>All fields of the header</summary>
      <Facts>
        <Fact label="Chain id">{header.chainId}</Fact>
        <Fact label="Versions">{`block ${header.blockVersion}, app ${header.appVersion}`}</Fact>
        {Object.entries(hashes).map(([label, bytes]) => (
          <Fact key={label} label={label}>
            {bytes.length ? <Hash value={upperHex(bytes)} full /> : 'None'}
          </Fact>
        ))}
      </Facts>
    </details>
  );
}

function Summary({ head }: { head: Proven<VerifiedHeader> }): ReactElement {
  const { chain } = useSession();
  const { header, hash } = head.value;
  const { height } = header;
  const signed = useChecked(() => chain.lightBlock(height), [chain, height]);
  const gas = useChecked(() => readBlockGas(chain, height), [chain, height]);
  const state = useChecked(() => stateAfter(chain, height), [chain, height]);
  return (
    <Card>
      <Facts>
        <Fact label="Hash">
          <Hash value={upperHex(hash)} full />
        </Fact>
        <Fact label="Time">
          {formatTime(header.time)}{' '}
          <span className="muted">{height === 1 ? '(from the genesis, not a clock)' : <Age time={header.time} />}</span>
        </Fact>
        <Fact label="Proposer">
          <Proposer header={header} block={signed?.verdict === 'verified' ? signed.value : undefined} />
        </Fact>
        <CheckedFact label="Signed by" of={signed}>
          {describeSigners}
        </CheckedFact>
        <CheckedFact label="Gas used" of={gas}>
          {({ gasUsed, market }) => `${formatCount(gasUsed)} (${percent(gasUsed, market.blockGasLimit)} of the limit)`}
        </CheckedFact>
        {gas?.verdict === 'verified' && (
          <CheckedFact label="Base fee" of={gas}>
            {({ market, nextBaseFee, recomputed }) => (
              <>
                <Amount atto={market.baseFee} />
                <span className="muted">
                  , then <Amount atto={nextBaseFee} />
                </span>{' '}
                {recomputed !== nextBaseFee && <Tag tone="warn">The rule gives {String(recomputed)}</Tag>}
              </>
            )}
          </CheckedFact>
        )}
        <CheckedFact label="State after it" of={state}>
          {({ root }) => (
            <>
              <Hash value={root.toString()} to={`/state?height=${height}`} />{' '}
              <Link href={`/state?tab=diff&from=${height - 1}&to=${height}`}>What changed</Link>
            </>
          )}
        </CheckedFact>
      </Facts>
      <HeaderFields header={header} />
    </Card>
  );
}

function Transactions({ height }: { height: number }): ReactElement {
  const { chain } = useSession();
  const [abis, coin] = [useAbis(), useCoin()];
  const list = useChecked(() => readTransactions(chain, height), [chain, height]);
  const rows = list?.verdict === 'verified' ? list.value : [];
  const claim = { kind: 'block', args: { height: String(height) } };
  return (
    <Card
      title={rows.length ? `Transactions (${formatCount(rows.length)})` : 'Transactions'}
      badge={<VerdictBadge of={list} subject={`Transactions of block ${height}`} claim={claim} />}
      actions={
        rows.length > 0 && (
          <ExportButtons name={`block-${height}`} rows={() => transactionRows(chain, rows, abis, coin)} />
        )
      }
    >
      <WhenVerified of={list}>
        {() => <TransactionTable transactions={rows} empty="This block is empty" />}
      </WhenVerified>
    </Card>
  );
}

export default function BlockView(): ReactElement {
  const { chain } = useSession();
  const { height: text = '' } = useParams();
  const head = useChecked(async () => chain.header(parseHeight(text)), [chain, text]);
  const height = /^\d{1,15}$/.test(text) ? Number(text) : head?.verdict === 'verified' ? head.value.header.height : 0;
  const claim = { kind: 'header', args: { height: String(height) } };
  return (
    <Page
      title={height ? `Block ${formatCount(height)}` : 'Block'}
      badge={height > 0 && <VerdictBadge of={head} subject={`Block ${height}`} claim={claim} />}
      actions={
        height > 0 && (
          <>
            {height > 1 && (
              <LinkButton to={`/block/${height - 1}`} icon="left">
                Previous
              </LinkButton>
            )}
            <LinkButton to={`/block/${height + 1}`} icon="right">
              Next
            </LinkButton>
          </>
        )
      }
    >
      <WhenVerified of={head}>
        {(_, proven) => (
          <>
            <Summary head={proven} />
            <Transactions height={height} />
            <Slot name="block" height={height} />
          </>
        )}
      </WhenVerified>
    </Page>
  );
}
