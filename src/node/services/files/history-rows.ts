/** An account's history as the rows of a file. */
import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { displayAddress } from '../../../core/fvm/address.ts';
import type { Coin } from '../../../core/ipc/coin.ts';
import { tokenNumberOf } from '../../../core/money/token.ts';
import type { Answer } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import { transactionAt } from '../../prove/explorer/transactions.ts';
import type { History } from '../../prove/money/history.ts';
import { plainEntry } from '../../prove/money/words.ts';
import type { ExportRow } from './export.ts';
import { coinCell, transactionRow, ungrouped, unitCell } from './transaction-rows.ts';

/** Every block was read, and the entries agree with the nonce and the balance. */
export const isWhole = ({ verdict, value: { completeness } }: Answer<History>): boolean =>
  verdict === 'verified' && completeness.readFrom === 1 && completeness.since === 1;

/** Each row says what its list covers, so that no part of a file passes for the whole. */
function coverageOf(history: Answer<History>): string {
  const { height, completeness } = history.value;
  const { readFrom, listedFrom } = completeness;
  const fault = history.verdict === 'verified' ? '' : ` ${history.message}`;
  const end = listedFrom > 1 ? ` Nothing under block ${listedFrom} is listed.` : '';
  return `${isWhole(history) ? 'Read' : 'Partial: read'} blocks ${readFrom} to ${height}.${end}${fault}`;
}

/** One row for each transaction that names the account, as in a block's file. */
export async function accountRows(
  chain: Chain,
  history: Answer<History>,
  coin: Coin,
  abis: AbiRegistry,
): Promise<ExportRow[]> {
  const own = history.value.addresses.map(displayAddress);
  const list = coverageOf(history);
  const rows: ExportRow[] = [];
  for (const { height, index } of history.value.transactions) {
    const row = await transactionRow(chain, (await transactionAt(chain, height, index)).value, abis, coin);
    const [sent, received] = [row.from, row.to].map((party) => own.includes(`${party}`));
    rows.push({ ...row, direction: sent ? (received ? 'self' : 'out') : 'in', list });
  }
  return rows;
}

/** One row for each entry, as the page lists them. */
export function entryRows(history: Answer<History>, coin: Coin, abis: AbiRegistry): ExportRow[] {
  const list = coverageOf(history);
  return history.value.entries.map((reading) => {
    const { height, time, hash, kind, direction, method, from, to, subnet, id, nonce, code, verdict } = plainEntry(
      reading,
      abis,
    );
    const { amount, token, fee, index, disagrees } = reading.value;
    return {
      height,
      index,
      time,
      hash,
      kind,
      direction,
      method,
      from: from ?? undefined,
      to,
      subnet,
      amount: token ? ungrouped(tokenNumberOf(amount, token)) : coinCell(BigInt(amount), coin),
      // A token may share its symbol with the chain's coin, and a sum by unit must not mix them.
      unit: token ? `${token.symbol ?? 'units'} (token)` : unitCell(coin),
      token: token?.address,
      tokenId: id && `#${id}`,
      fee: fee === undefined ? undefined : coinCell(fee, coin),
      feeUnit: fee === undefined ? undefined : unitCell(coin),
      smallestUnits: amount,
      nonce,
      code,
      disagrees,
      verdict,
      list,
    };
  });
}
