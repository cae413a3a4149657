/** Transactions as the rows of a file. */
import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { ethHex, upperHex } from '../../../core/bytes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import { displayAddress } from '../../../core/fvm/address.ts';
import { type Coin, wholeUnitOf } from '../../../core/ipc/coin.ts';
import { wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { formatUnits } from '../../../core/units.ts';
import { settle } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { actionOf, messageIn } from '../../prove/explorer/actions.ts';
import { readFee, readReceipt } from '../../prove/explorer/receipts.ts';
import { displayHash, signedEth, type Transaction } from '../../prove/explorer/transactions.ts';
import type { ExportRow } from './export.ts';

export const ungrouped = (number: string): string => number.replaceAll(',', '');

/** Whole coins, as a spreadsheet reads a number. */
export const coinCell = (atto: bigint, coin: Coin): string => ungrouped(formatUnits(atto, coin.decimals ?? 18));

export const unitCell = (coin: Coin): string => (coin.decimals === undefined ? '10^18 units' : wholeUnitOf(coin));

/** A result that cannot be proven is left out, and its row says why. Programs count the columns, so a new one goes last. */
export async function transactionRow(
  chain: Chain,
  transaction: Transaction,
  abis: AbiRegistry,
  coin: Coin,
): Promise<ExportRow> {
  const receipt = await settle(readReceipt(chain, transaction));
  const result = receipt.verdict === 'verified' ? receipt.value : undefined;
  const executed = result && !wasTurnedAway(result.code, result.gasUsed);
  const message = messageIn(transaction);
  const eth = signedEth(transaction, result);
  const fee =
    message && receipt.verdict === 'verified' && (await settle(readFee(chain, transaction.height, message, receipt)));
  const paid = fee && fee.verdict === 'verified' ? fee.value.total : undefined;
  return {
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
    transaction: displayHash(transaction),
    executed,
    method: actionOf(transaction, abis),
    value: message && coinCell(message.value, coin),
    fee: paid === undefined ? undefined : coinCell(paid, coin),
    unit: unitCell(coin),
  };
}

export async function transactionRows(
  chain: Chain,
  transactions: readonly Transaction[],
  abis: AbiRegistry,
  coin: Coin,
): Promise<ExportRow[]> {
  const rows: ExportRow[] = [];
  for (const transaction of transactions) rows.push(await transactionRow(chain, transaction, abis, coin));
  return rows;
}
