/** An account's history as the rows of a file. */
import type { AbiRegistry } from '../../../core/abi/registry.ts';
import { type Coin, wholeUnitOf } from '../../../core/ipc/coin.ts';
import { tokenNumberOf } from '../../../core/money/token.ts';
import type { Answer } from '../../../core/reading.ts';
import { formatUnits } from '../../../core/units.ts';
import type { History } from '../../prove/money/history.ts';
import { plainEntry } from '../../prove/money/words.ts';
import type { ExportRow } from './export.ts';

/** Every block was read, and the entries agree with the nonce and the balance. */
export const isWhole = ({ verdict, value: { completeness } }: Answer<History>): boolean =>
  verdict === 'verified' && completeness.readFrom === 1 && completeness.since === 1;

const ungrouped = (number: string): string => number.replaceAll(',', '');

/** Whole coins, as a spreadsheet reads a number. */
export const coinCell = (atto: bigint, coin: Coin): string => ungrouped(formatUnits(atto, coin.decimals ?? 18));

export const unitCell = (coin: Coin): string => (coin.decimals === undefined ? '10^18 units' : wholeUnitOf(coin));

/** Each row says what the list covers, so that no part of the file passes for the whole. */
export function historyRows(history: Answer<History>, coin: Coin, abis: AbiRegistry): ExportRow[] {
  const { height: top, entries, completeness } = history.value;
  const fault = history.verdict === 'verified' ? '' : ` ${history.message}`;
  const list = `${isWhole(history) ? 'Read' : 'Partial: read'} blocks ${completeness.readFrom} to ${top}.${fault}`;
  return entries.map((reading) => {
    const { height, time, hash, kind, direction, method, from, to, subnet, id, nonce, code, verdict } = plainEntry(
      reading,
      abis,
    );
    const { amount, token, fee, index, gasUsed, disagrees, ownHash } = reading.value;
    return {
      height,
      index,
      time,
      transaction: hash,
      entry: kind,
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
      valueAtto: token ? undefined : amount,
      nonce,
      code,
      disagrees,
      verdict,
      list,
      // Scripts read these from the files of the first release.
      hash: ownHash,
      kind: ownHash && 'signed',
      ethHash: hash?.startsWith('0x') ? hash : undefined,
      gasUsed,
      resultVerdict: verdict,
    };
  });
}
