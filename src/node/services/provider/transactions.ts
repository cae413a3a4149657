/** Finding transactions, and their receipts. */
import { equalBytes, ethHex } from '../../../core/bytes.ts';
import { abiCodec } from '../../../core/ipc/abi.ts';
import { splitFee } from '../../../core/ipc/gas-market.ts';
import { createdContract, EXIT_OK, TURNED_AWAY, wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { quantity } from '../../../core/replay/execution.ts';
import type { Emitted } from '../../../core/replay/job.ts';
import { type Checked, type Failure, InputError, unverified, VerdictError } from '../../../core/verdict.ts';
import { bytesParam } from '../../platform/params.ts';
import { type Executed, findTransaction, readExecuted } from '../../prove/explorer/transactions.ts';
import { stateAfter } from '../../prove/reads/state.ts';
import { provenLogs } from '../../prove/replay/block-logs.ts';
import { effectsIn } from '../../prove/replay/effects.ts';
import {
  asEthereum,
  EMPTY_BLOOM,
  type EthExecuted,
  executedIn,
  formatSigned,
  formatTransaction,
  isResent,
  listedIn,
  marketOf,
  onBlock,
  orNull,
  placeOf,
} from './blocks.ts';
import type { Method, RequestContext } from './context.ts';
import { claimedLogs, formatLogs, gapOf, isLasting } from './logs.ts';

/** For a hash that no source's index knows, as with a legacy transaction that was sent some other way. */
const RECENT_BLOCKS = 8;

const hasRun = ({ result }: Executed): boolean => !wasTurnedAway(result.code, result.gasUsed);

/** A method on one Ethereum transaction. It is pending, and null, until a header proves its result. */
const onTransaction =
  (
    answer: (context: RequestContext, block: readonly Executed[], transaction: EthExecuted) => Promise<unknown>,
  ): Method =>
  (context, [parameter]) =>
    orNull(context, async () => {
      const { node } = context;
      const hash = bytesParam(parameter, 'The transaction hash', 32);
      const indexed = context.sent.indexedHash(hash);
      await context.tip();
      const { height, index } = (await findTransaction(node, indexed, { recent: RECENT_BLOCKS })).value;
      const block = (await readExecuted(node, height)).value;
      const found = asEthereum(block[index] as Executed);
      if (!found) throw new InputError(`Transaction ${index} of block ${height} is no Ethereum transaction.`);
      if (isResent(context, found) && context.sent.waiting(hash)) return null;
      if (!hasRun(found)) {
        context.tolerate(unverified('not-executed', `A source places it in block ${height}. ${TURNED_AWAY}`).failure);
      }
      // A wallet expects to see the hash that it asked for.
      const eth = equalBytes(hash, found.eth.walletHash) ? { ...found.eth, hash } : found.eth;
      return answer(context, block, { ...found, eth });
    });

const NOT_PROVEN = abiCodec<[string]>('string');

/**
 * Clients refuse a receipt without a list of logs, and read an empty one as "none". So one entry, from an address
 * that can never log, stands in for those that are not proven. A full bloom rules nothing out.
 */
function withoutProof(transaction: Executed, { verdict, reason }: Failure): Record<string, unknown> {
  const notice = {
    address: ethHex(new Uint8Array(20)),
    topics: [ethHex(NOT_PROVEN.signatureHash('LogsNotProven'))],
    data: ethHex(NOT_PROVEN.encode([reason])),
  };
  const logs = formatLogs(transaction, { logs: [notice], firstLogIndex: 0 });
  return { logs, logsBloom: `0x${'ff'.repeat(256)}`, logsVerdict: verdict, logsReason: reason };
}

async function logsOf(context: RequestContext, transaction: Executed): Promise<Record<string, unknown>> {
  if (transaction.result.code !== EXIT_OK) return { logs: [] };
  const { height, index } = transaction;
  const outcome = (await provenLogs(context.node, height, () => context.parent())).transactions[
    index
  ] as Checked<Emitted>;
  if (outcome.verdict === 'verified') return { logs: formatLogs(transaction, outcome.value) };
  if ((await effectsIn(context.node, height))[index]?.length === 0) return { logs: [] };
  const failure = { ...outcome, message: `The receipt's logs are not proven. ${outcome.message}` };
  if (context.allows(failure)) {
    context.tolerate(failure);
    return { logs: formatLogs(transaction, await claimedLogs(context, transaction)) };
  }
  if (!isLasting(failure)) throw new VerdictError(failure);
  context.gaps.push(gapOf(height, transaction, failure));
  return withoutProof(transaction, failure);
}

async function receiptOf(
  context: RequestContext,
  block: readonly Executed[],
  transaction: EthExecuted,
): Promise<unknown> {
  const { height, index, header, eth, decoded, result } = transaction;
  const logs = await logsOf(context, transaction);
  const market = await marketOf(context.node, height);
  const created = createdContract(decoded.message, result);
  return {
    ...placeOf(transaction),
    transactionHash: ethHex(eth.hash),
    type: eth.type === 'legacy' ? '0x0' : '0x2',
    from: ethHex(eth.from),
    to: eth.to ? ethHex(eth.to) : null,
    contractAddress: created ? ethHex(created.address) : null,
    status: result.code === EXIT_OK ? '0x1' : '0x0',
    gasUsed: quantity(result.gasUsed),
    cumulativeGasUsed: quantity(block.slice(0, index + 1).reduce((sum, one) => sum + one.result.gasUsed, 0n)),
    ...(market && {
      effectiveGasPrice: quantity(splitFee(decoded.message, result.gasUsed, market.baseFee).effectiveGasPrice),
    }),
    ...(!hasRun(transaction) && { executed: false }),
    root: ethHex(header.appHash),
    logsBloom: EMPTY_BLOOM,
    ...logs,
  };
}

const inBlock = onTransaction(async (_context, _block, transaction) => formatTransaction(transaction));

/** One that this provider sent, while the proven state still has its nonce unused. */
async function pending(context: RequestContext, hash: Uint8Array): Promise<unknown> {
  const sent = context.sent.waiting(hash);
  if (!sent) return null;
  const state = context.accept(await stateAfter(context.node, await context.latest()));
  if (((await state.actor(sent.from))?.nonce ?? 0n) > sent.eth.nonce) return null;
  return { ...formatSigned({ ...sent.eth, hash }), blockHash: null, blockNumber: null, transactionIndex: null };
}

export const TRANSACTION_METHODS: Readonly<Record<string, Method>> = {
  eth_getTransactionByHash: async (context, params) =>
    (await inBlock(context, params)) ?? pending(context, bytesParam(params[0], 'The transaction hash', 32)),
  eth_getTransactionReceipt: onTransaction(receiptOf),
  eth_getBlockReceipts: onBlock(async (context, height) => {
    const block = await executedIn(context.node, height);
    const listed = listedIn(context, block);
    // Ethereum's receipts cannot say "not run", and a client would take this one for the transaction's failure.
    const refused = listed.find((transaction) => !hasRun(transaction));
    if (refused) {
      const problem = `Block ${height} turned transaction ${refused.index} away, so that has no receipt here. ${TURNED_AWAY}`;
      context.tolerate(unverified('not-executed', problem).failure);
    }
    return Promise.all(listed.map((transaction) => receiptOf(context, block, transaction)));
  }),
};
