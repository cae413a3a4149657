import type { ReactElement, ReactNode } from 'react';
import type { AbiRegistry } from '../../../../core/abi/registry.ts';
import { ethHex, upperHex } from '../../../../core/bytes.ts';
import { formatTime } from '../../../../core/cometbft/time.ts';
import { addressId, displayAddress, EAM_ACTOR_ID, toEthAddress } from '../../../../core/fvm/address.ts';
import { METHOD_INVOKE_CONTRACT, METHOD_SEND, type Message } from '../../../../core/ipc/chain-message.ts';
import type { Coin } from '../../../../core/ipc/coin.ts';
import { calldataOf } from '../../../../core/ipc/eth-transaction.ts';
import { describeExitCode, wasTurnedAway } from '../../../../core/ipc/outcome.ts';
import { settle } from '../../../../core/verdict.ts';
import type { Chain } from '../../../../node/facade/basics.ts';
import {
  displayHash,
  type Receipt,
  readFee,
  readReceipt,
  signedEth,
  type Transaction,
} from '../../../../node/facade/explorer.ts';
import type { ExportRow } from '../../../../node/facade/files.ts';
import { coinCell, unitCell } from '../../../../node/facade/files.ts';
import {
  Amount,
  type Column,
  formatCount,
  Hash,
  Tag,
  useChecked,
  useSession,
  VerdictBadge,
  VirtualTable,
} from '../../../kit/index.ts';
import { useAbis } from './abis.ts';
import { AddressLink } from './address.tsx';
import './explorer.css';

/** With the height, the link works against a node that has no index. */
export const transactionRoute = (transaction: Transaction): string =>
  `/tx/${displayHash(transaction)}?height=${transaction.height}`;

export const isDeployment = (message: Message): boolean => addressId(message.to) === EAM_ACTOR_ID;

const messageIn = ({ decoded }: Transaction): Message | undefined =>
  decoded.kind === 'signed' ? decoded.message : undefined;

/** A few words on what a transaction is for. */
export function actionOf({ decoded }: Transaction, abis: AbiRegistry): string {
  if (decoded.kind === 'unknown') return 'Unknown variant';
  if (decoded.kind === 'top-down') return `Parent block ${formatCount(decoded.height)} is final`;
  const { message } = decoded;
  if (message.method === METHOD_SEND) return 'Transfer';
  if (isDeployment(message)) return 'Deploy a contract';
  const data = message.method === METHOD_INVOKE_CONTRACT ? calldataOf(message) : undefined;
  if (!data) return `Method ${message.method}`;
  if (!data.length) return 'Transfer';
  const call = abis.decodeCall(data, toEthAddress(message.to));
  return call ? `${call.name}()` : `Call ${ethHex(data.subarray(0, 4))}`;
}

export function StatusTag({ receipt: { code, gasUsed } }: { receipt: Receipt }): ReactElement {
  if (wasTurnedAway(code, gasUsed)) return <Tag tone="warn">Not run</Tag>;
  return <Tag tone={code ? 'bad' : 'good'}>{code ? 'Failed' : 'Success'}</Tag>;
}

function Status({ transaction }: { transaction: Transaction }): ReactElement {
  const { chain } = useSession();
  const { height, index } = transaction;
  const receipt = useChecked(() => readReceipt(chain, transaction), [chain, height, index]);
  const claim = { kind: 'transaction', args: { hash: upperHex(transaction.hash), height: String(height) } };
  return (
    <span className="nowrap" title={receipt?.verdict === 'verified' ? describeExitCode(receipt.value.code) : undefined}>
      {receipt?.verdict === 'verified' && <StatusTag receipt={receipt.value} />}{' '}
      <VerdictBadge of={receipt} subject={`Result of transaction ${index} of block ${height}`} claim={claim} compact />
    </span>
  );
}

const amountOf = ({ decoded }: Transaction): ReactNode =>
  decoded.kind === 'signed' && <Amount atto={decoded.message.value} />;

interface TransactionTableProps {
  readonly transactions: readonly Transaction[];
  readonly empty: string;
}

export function TransactionTable({ transactions, empty }: TransactionTableProps): ReactElement {
  const abis = useAbis();
  const party = (side: 'from' | 'to', row: Transaction): ReactElement | undefined => {
    const message = messageIn(row);
    return message && <AddressLink address={message[side]} copy={false} />;
  };
  const columns: Column<Transaction>[] = [
    { header: 'Index', cell: ({ index }) => index, wideOnly: true },
    {
      header: 'Transaction',
      cell: (row) => (
        <>
          <Hash value={displayHash(row)} to={transactionRoute(row)} copy={false} />
          <div className="wrap muted small">{actionOf(row, abis)}</div>
          <div className="narrow-only muted small">
            {messageIn(row) && (
              <>
                <div>{amountOf(row)}</div>
                <div>from {party('from', row)}</div>
                <div>to {party('to', row)}</div>
              </>
            )}
          </div>
        </>
      ),
    },
    { header: 'From', cell: (row) => party('from', row), wideOnly: true },
    { header: 'To', cell: (row) => party('to', row), wideOnly: true },
    {
      header: 'Value',
      align: 'right',
      wideOnly: true,
      cell: amountOf,
    },
    { header: 'Result', align: 'right', cell: (row) => <Status transaction={row} /> },
  ];
  return (
    <VirtualTable
      label="Transactions"
      columns={columns}
      rows={transactions}
      rowKey={({ height, index }) => `${height}:${index}`}
      empty={empty}
    />
  );
}

/** A result that cannot be proven is left out, and its row says why. */
export async function transactionRows(
  chain: Chain,
  transactions: readonly Transaction[],
  abis: AbiRegistry,
  coin: Coin,
): Promise<ExportRow[]> {
  const rows: ExportRow[] = [];
  for (const transaction of transactions) {
    const receipt = await settle(readReceipt(chain, transaction));
    const result = receipt.verdict === 'verified' ? receipt.value : undefined;
    const message = messageIn(transaction);
    const eth = signedEth(transaction, result);
    const fee =
      message && receipt.verdict === 'verified' && (await settle(readFee(chain, transaction.height, message, receipt)));
    const paid = fee && fee.verdict === 'verified' ? fee.value.total : undefined;
    rows.push({
      transaction: displayHash(transaction),
      height: transaction.height,
      index: transaction.index,
      time: formatTime(transaction.header.time),
      hash: upperHex(transaction.hash),
      ethHash: eth && ethHex(eth.hash),
      kind: transaction.decoded.kind,
      from: message && displayAddress(message.from),
      to: message && displayAddress(message.to),
      nonce: message?.nonce,
      valueAtto: message?.value,
      code: result?.code,
      gasUsed: result?.gasUsed,
      resultVerdict: receipt.verdict,
      executed: result && !wasTurnedAway(result.code, result.gasUsed),
      method: actionOf(transaction, abis),
      value: message && coinCell(message.value, coin),
      fee: paid === undefined ? undefined : coinCell(paid, coin),
      unit: unitCell(coin),
    });
  }
  return rows;
}
