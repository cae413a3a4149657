import { ethHex, upperHex } from '../../../core/bytes.ts';
import { transactionHash } from '../../../core/cometbft/hashes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import type { TransactionResult } from '../../../core/cometbft/types.ts';
import { decodeChainMessage } from '../../../core/ipc/chain-message.ts';
import { ethTransactionOf } from '../../../core/ipc/eth-transaction.ts';
import { isSignedBySender } from '../../../core/ipc/sender.ts';
import { proven, unverified } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { readBlock, readResults } from '../reads/block.ts';
import type { Claim } from './claim.ts';

type BlockResult = {
  height: number;
  hash: string;
  time: string;
  transactions: { hash: string; ethHash: string | null; code: number; gasUsed: string }[];
};

/** A block's transactions with their results. */
export const blockClaim: Claim<BlockResult> = {
  kind: 'block',
  async prove(context, args) {
    const height = parseHeight(args.height ?? '');
    const chain = await context.chain();
    const block = await readBlock(chain, height);
    const { header, hash, transactions } = block.value;
    // An empty block has no results to prove, so it need not wait for the next header.
    const results = transactions.length ? await readResults(chain, height) : undefined;
    const outcomes = results?.value.transactions ?? [];
    if (outcomes.length !== transactions.length) {
      throw unverified(
        'results-count-mismatch',
        `The chain committed to another number of results than block ${height} has transactions.`,
        { height },
      );
    }
    const listed = transactions.map((bytes, index) => {
      const { code, gasUsed } = outcomes[index] as TransactionResult;
      const decoded = decodeChainMessage(bytes);
      const eth = isSignedBySender(decoded, header.chainId) && ethTransactionOf(decoded, header.chainId);
      return {
        hash: upperHex(transactionHash(bytes)),
        ethHash: eth ? ethHex(eth.hash) : null,
        code,
        gasUsed: String(gasUsed),
      };
    });
    return proven(
      { height, hash: upperHex(hash), time: formatTime(header.time), transactions: listed },
      block.why,
      results?.why ?? [],
    );
  },
  describe: ({ height, hash, time, transactions }) => [
    `Block ${height} with ${transactions.length} transaction${transactions.length === 1 ? '' : 's'}`,
    `hash  ${hash}`,
    `time  ${time}`,
    ...transactions.flatMap((transaction, index) => [
      `${String(index).padEnd(5)} ${transaction.hash}  code ${transaction.code}  gas ${transaction.gasUsed}`,
      ...(transaction.ethHash ? [`      ${transaction.ethHash}`] : []),
    ]),
  ],
};
