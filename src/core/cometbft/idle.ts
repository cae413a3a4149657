/**
 * With `create_empty_blocks` off, CometBFT makes a block only for transactions, or to commit to an app
 * hash that has changed. Such a chain stands still without having halted.
 */
import { equalBytes } from '../bytes.ts';
import { dataHash } from './hashes.ts';
import { msFromNanos } from './time.ts';
import type { Header } from './types.ts';

/** A gap this long was a wait, and no round of consensus. */
const REST_MS = 60_000;

const NO_TRANSACTIONS = dataHash([]);

const isEmpty = (header: Header): boolean => equalBytes(header.dataHash, NO_TRANSACTIONS);
const rested = (before: Header, header: Header): boolean => msFromNanos(header.time - before.time) > REST_MS;

/** An empty block, made at once, that no transaction called for. */
export const isUnprompted = (before: Header, header: Header): boolean =>
  isEmpty(header) && !rested(before, header) && (isEmpty(before) || equalBytes(before.appHash, header.appHash));

/** Whether consecutive headers, which end at the tip, show a chain that waits for transactions and owes no block. */
export function restsWhenIdle(headers: readonly Header[]): boolean {
  const steps = headers.slice(1).map((header, index) => [headers[index] as Header, header] as const);
  const tip = headers.at(-1);
  if (!tip || steps.some(([before, header]) => isUnprompted(before, header))) return false;
  // Where transactions are followed by an empty block, that of the tip is overdue.
  if (!isEmpty(tip) && headers.some(isEmpty)) return false;
  // A busy chain has no empty blocks either, so it takes signs of waiting. One long gap may have been a halt.
  const woken = steps.filter(([, header]) => !isEmpty(header));
  return (
    woken.some(([before, header]) => isEmpty(before) && equalBytes(before.appHash, header.appHash)) ||
    woken.filter(([before, header]) => rested(before, header)).length >= 2
  );
}
