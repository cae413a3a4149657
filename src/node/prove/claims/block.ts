import { ethHex, upperHex } from '../../../core/bytes.ts';
import { formatTime } from '../../../core/cometbft/time.ts';
import { wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { readExecuted, signedEth } from '../explorer/transactions.ts';
import { readBlock } from '../reads/block.ts';
import type { Claim } from './claim.ts';

export type BlockResult = {
  height: number;
  hash: string;
  time: string;
  transactions: { hash: string; ethHash: string | null; code: number; gasUsed: string; executed?: false }[];
};

/** A block's transactions with their results. */
export const blockClaim: Claim<BlockResult> = {
  kind: 'block',
  async prove(context, args) {
    const height = parseHeight(args.height ?? '');
    const chain = await context.chain();
    const block = await readBlock(chain, height);
    const { header, hash } = block.value;
    const executed = await readExecuted(chain, height);
    const transactions = executed.value.map((transaction) => {
      const { code, gasUsed } = transaction.result;
      const eth = signedEth(transaction);
      return {
        hash: upperHex(transaction.hash),
        ethHash: eth ? ethHex(eth.hash) : null,
        code,
        gasUsed: String(gasUsed),
        ...(wasTurnedAway(code, gasUsed) && { executed: false as const }),
      };
    });
    const result = { height, hash: upperHex(hash), time: formatTime(header.time), transactions };
    return proven(result, block.why, transactions.length ? executed.why : []);
  },
  describe: ({ height, hash, time, transactions }) => [
    `Block ${height} with ${transactions.length} transaction${transactions.length === 1 ? '' : 's'}`,
    `hash  ${hash}`,
    `time  ${time}`,
    ...transactions.flatMap((transaction, index) => [
      `${String(index).padEnd(5)} ${transaction.hash}  code ${transaction.code}  gas ${transaction.gasUsed}${transaction.executed === false ? '  not run' : ''}`,
      ...(transaction.ethHash ? [`      ${transaction.ethHash}`] : []),
    ]),
  ],
};
