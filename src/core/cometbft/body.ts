/** The parts of a block that its header, or the next one, commits to. */
import { equalBytes, upperHex } from '../bytes.ts';
import { refuted } from '../verdict.ts';
import { dataHash, resultsHash } from './hashes.ts';
import type { Header, TransactionResult } from './types.ts';

export function checkTransactions(header: Header, transactions: readonly Uint8Array[]): void {
  const actual = dataHash(transactions);
  if (equalBytes(actual, header.dataHash)) return;
  const { height } = header;
  throw refuted(
    'transactions-hash-mismatch',
    `The transactions given for block ${height} do not hash to its header's data hash.`,
    { height, expected: upperHex(header.dataHash), actual: upperHex(actual) },
  );
}

/** `next` is the header after the block whose results these are. */
export function checkResults(next: Header, results: readonly TransactionResult[]): void {
  const actual = resultsHash(results);
  if (equalBytes(actual, next.lastResultsHash)) return;
  const height = next.height - 1;
  throw refuted(
    'results-hash-mismatch',
    `The transaction results given for block ${height} do not hash to the results hash in header ${next.height}.`,
    { height, expected: upperHex(next.lastResultsHash), actual: upperHex(actual) },
  );
}
