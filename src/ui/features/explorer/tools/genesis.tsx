import { type ReactElement, useMemo } from 'react';
import { displayAddress } from '../../../../core/fvm/address.ts';
import { UNKNOWN_COIN } from '../../../../core/ipc/coin.ts';
import type { Genesis, GenesisAccount } from '../../../../core/ipc/genesis.ts';
import { identityOfKey } from '../../../../core/ipc/keys.ts';
import { chainIdOfName, formatSubnetId } from '../../../../core/ipc/subnet-id.ts';
import type { Failure } from '../../../../core/verdict.ts';
import { parseGenesisFile } from '../../../../node/facade/files.ts';
import { readWhole } from '../../../browser/user-files.ts';
import {
  Amount,
  Card,
  Fact,
  Facts,
  FileDrop,
  formatCount,
  formatTime,
  Hash,
  Loading,
  Page,
  Problem,
  Tag,
  useAction,
  VerdictBadge,
  VirtualTable,
} from '../../../kit/index.ts';
import { AddressLink } from '../parts/address.tsx';
import { ChainText, Some } from '../parts/decoded.tsx';
import { ExportButtons } from '../parts/export-buttons.tsx';
import { useChainId } from '../parts/notes.ts';
import { percent } from '../parts/percent.ts';

const FROM_FILE: Failure = {
  verdict: 'unverified',
  reason: 'genesis-file',
  message: 'These values are read from your file. No header commits to a genesis file.',
};

/** Below this, in 2001, a timestamp is a parent's height. */
const FIRST_REAL_TIME = 1e9;

function Settings({ genesis, file }: { genesis: Genesis; file: string }): ReactElement {
  const { gateway, deployers, contractsOwner, f3, timestamp } = genesis;
  const chainId = String(genesis.chainId ?? chainIdOfName(genesis.chainName));
  const followed = useChainId();
  return (
    <div className="columns">
      <Card title="Chain" badge={<VerdictBadge of={FROM_FILE} subject={file} />}>
        <Facts>
          <Fact label="Name">
            <ChainText>{genesis.chainName}</ChainText>
          </Fact>
          <Fact label="Chain id">
            {chainId} {followed !== undefined && followed !== chainId && <Tag>Not the chain in view</Tag>}
          </Fact>
          <Fact label="Timestamp">
            {String(timestamp)}{' '}
            <span className="muted">
              {timestamp < FIRST_REAL_TIME ? "the parent's height" : formatTime(Number(timestamp) * 1000)}
            </span>
          </Fact>
          <Fact label="Network version">{genesis.networkVersion}</Fact>
          <Fact label="Base fee">
            <Amount coin={UNKNOWN_COIN} atto={genesis.baseFee} />
          </Fact>
          <Fact label="Power scale">{genesis.powerScale}</Fact>
          <Fact label="Who may deploy">
            {deployers?.length ? (
              <ul className="tree">
                <Some of={deployers}>
                  {(address, index) => (
                    <li key={index}>
                      <AddressLink address={address} />
                    </li>
                  )}
                </Some>
              </ul>
            ) : deployers ? (
              'No one'
            ) : (
              'Anyone'
            )}
          </Fact>
        </Facts>
      </Card>
      <Card title="Gateway">
        <Facts>
          <Fact label="Subnet id">
            {gateway ? <Hash value={formatSubnetId(gateway.subnetId)} full /> : 'None: IPC is off'}
          </Fact>
          {gateway && (
            <>
              <Fact label="Checkpoint period">{formatCount(gateway.checkpointPeriod)} blocks</Fact>
              <Fact label="Majority">{gateway.majorityPercentage}%</Fact>
              <Fact label="Active validators">At most {formatCount(gateway.activeValidatorsLimit)}</Fact>
            </>
          )}
          {contractsOwner && (
            <Fact label="Contracts' owner">
              <AddressLink address={contractsOwner} full />
            </Fact>
          )}
          {f3 && <Fact label="F3">{`Instance ${f3.instance}, ${formatCount(f3.participants)} participants`}</Fact>}
        </Facts>
      </Card>
    </div>
  );
}

function Validators({ genesis: { validators } }: { genesis: Genesis }): ReactElement {
  const rows = useMemo(
    () => validators.map(({ publicKey, ...stake }) => ({ ...stake, ...identityOfKey(publicKey) })),
    [validators],
  );
  const total = validators.reduce((sum, { power }) => sum + power, 0n);
  const exported = () =>
    rows.map(({ eth, validatorAddress, publicKey, collateral, power }) => ({
      address: eth,
      validatorAddress,
      publicKey,
      collateralAtto: collateral,
      power,
    }));
  return (
    <Card
      title={`Validators (${formatCount(rows.length)})`}
      actions={<ExportButtons name="genesis-validators" rows={exported} />}
    >
      <VirtualTable
        label="Validators"
        rows={rows}
        empty="No validators"
        columns={[
          { header: 'Address', cell: ({ eth = '' }) => <AddressLink eth={eth} /> },
          {
            header: 'CometBFT address',
            wideOnly: true,
            cell: ({ validatorAddress = '', compressedKey }) => (
              <Hash value={validatorAddress} to={`/keys?q=${compressedKey}`} />
            ),
          },
          {
            header: 'Collateral',
            align: 'right',
            cell: ({ collateral }) => (
              <span className="wrap">
                <Amount coin={UNKNOWN_COIN} atto={collateral} />
              </span>
            ),
          },
          {
            header: 'Power',
            align: 'right',
            wideOnly: true,
            cell: ({ power }) => `${formatCount(power)} (${percent(power, total)})`,
          },
        ]}
      />
    </Card>
  );
}

const ownersOf = (account: GenesisAccount) => (account.type === 'account' ? [account.owner] : account.signers);

function describeType(account: GenesisAccount): string {
  if (account.type === 'account') return 'Account';
  const vesting = account.vestingDuration
    ? `, vesting over ${account.vestingDuration} blocks from ${account.vestingStart}`
    : '';
  return `Multisig, ${account.threshold} of ${account.signers.length}${vesting}`;
}

function Accounts({ genesis: { accounts } }: { genesis: Genesis }): ReactElement {
  const exported = () =>
    accounts.map((account) => ({
      type: describeType(account),
      owners: ownersOf(account).map(displayAddress).join(' '),
      balanceAtto: account.balance,
    }));
  const owners = (account: GenesisAccount): ReactElement => (
    <ul className="plain-list">
      <Some of={ownersOf(account)}>
        {(address, index) => (
          <li key={index}>
            <AddressLink address={address} />
          </li>
        )}
      </Some>
    </ul>
  );
  return (
    <Card
      title={`Accounts (${formatCount(accounts.length)})`}
      lead={
        <span className="wrap">
          <Amount coin={UNKNOWN_COIN} atto={accounts.reduce((sum, { balance }) => sum + balance, 0n)} /> in all
        </span>
      }
      actions={<ExportButtons name="genesis-accounts" rows={exported} />}
    >
      <VirtualTable
        label="Accounts"
        rows={accounts}
        empty="No accounts"
        columns={[
          { header: 'Owner', cell: owners },
          { header: 'Type', wideOnly: true, cell: describeType },
          {
            header: 'Balance',
            align: 'right',
            cell: ({ balance }) => (
              <span className="wrap">
                <Amount coin={UNKNOWN_COIN} atto={balance} />
              </span>
            ),
          },
        ]}
      />
    </Card>
  );
}

export default function GenesisView(): ReactElement {
  const open = useAction(async (_, file: File) => ({
    file: file.name,
    genesis: parseGenesisFile(await readWhole(file), file.name),
  }));
  return (
    <Page
      title="Genesis"
      lead="The accounts, validators and gateway settings in Fendermint's genesis file, as JSON or CBOR."
    >
      <FileDrop label="Genesis file" onFiles={([file]) => open.run(file)} />
      {open.running && <Loading>Reading…</Loading>}
      {open.failure && <Problem failure={open.failure} />}
      {open.value && (
        <>
          <Settings {...open.value} />
          <Validators {...open.value} />
          <Accounts {...open.value} />
        </>
      )}
    </Page>
  );
}
