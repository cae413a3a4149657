import { displayHash, type Transaction } from '../../../../node/facade/explorer.ts';

/** With the height, the link works against a node that has no index. */
export const transactionRoute = (transaction: Transaction): string =>
  `/tx/${displayHash(transaction)}?height=${transaction.height}`;
