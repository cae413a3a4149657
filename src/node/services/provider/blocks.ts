/** Blocks and transactions in the form that Fendermint's own Ethereum API gives them. */
import { ethHex, type Hex } from '../../../core/bytes.ts';
import type { SignedMessage } from '../../../core/ipc/chain-message.ts';
import type { EthTransaction } from '../../../core/ipc/eth-transaction.ts';
import type { GasMarket } from '../../../core/ipc/gas-market.ts';
import { wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { quantity } from '../../../core/replay/execution.ts';
import { failureOf, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { quantityParam } from '../../platform/params.ts';
import { gasMarketAfter } from '../../prove/explorer/gas.ts';
import { type Executed, readExecuted, signedEth, type Transaction } from '../../prove/explorer/transactions.ts';
import type { Method, RequestContext } from './context.ts';

export interface EthExecuted extends Executed {
  readonly decoded: SignedMessage;
  readonly eth: EthTransaction;
}

const zeros = (bytes: number): Hex => `0x${'00'.repeat(bytes)}`;

/** Fendermint fills these with constants. */
export const EMPTY_BLOOM = zeros(256);
const EMPTY_TRIE = '0x56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421';
const NO_UNCLES = '0x1dcc4de8dec75d7aab85b567b6ccd41ad312451b948a7413f0a142fd40d49347';

/** Nothing for an IPC or a Filecoin message, or for one that its sender did not sign. */
export function asEthereum(transaction: Executed): EthExecuted | undefined {
  const { decoded, result } = transaction;
  const eth = signedEth(transaction, result);
  return eth && decoded.kind === 'signed' ? { ...transaction, decoded, eth } : undefined;
}

export const ethereumIn = (block: readonly Executed[]): EthExecuted[] => block.flatMap((one) => asEthereum(one) ?? []);

/** The FVM's code for a wrong nonce, or too low a balance. */
const SENDER_STATE_INVALID = 2;

/** A copy that came before its turn, of what this provider sent and so sends again. */
export const isResent = ({ sent }: RequestContext, { result, eth }: EthExecuted): boolean =>
  result.code === SENDER_STATE_INVALID && wasTurnedAway(result.code, result.gasUsed) && sent.has(eth.walletHash);

/** A client that found such a copy in a block would give up waiting for its receipt. */
export const listedIn = (context: RequestContext, block: readonly Executed[]): EthExecuted[] =>
  ethereumIn(block).filter((transaction) => !isResent(context, transaction));

export const placeOf = ({ blockHash, height, index }: Transaction): Record<string, Hex> => ({
  blockHash: ethHex(blockHash),
  blockNumber: quantity(height),
  transactionIndex: quantity(index),
});

/** All but its place. */
export function formatSigned(eth: EthTransaction): Record<string, unknown> {
  const legacy = eth.type === 'legacy';
  return {
    hash: ethHex(eth.hash),
    type: legacy ? '0x0' : '0x2',
    chainId: quantity(eth.chainId),
    nonce: quantity(eth.nonce),
    from: ethHex(eth.from),
    to: eth.to ? ethHex(eth.to) : null,
    value: quantity(eth.value),
    input: ethHex(eth.data),
    gas: quantity(eth.gasLimit),
    gasPrice: quantity(eth.maxFeePerGas + (legacy ? 0n : eth.maxPriorityFeePerGas)),
    ...(!legacy && {
      maxFeePerGas: quantity(eth.maxFeePerGas),
      maxPriorityFeePerGas: quantity(eth.maxPriorityFeePerGas),
      accessList: [],
    }),
    // Clients recover the sender from this, so a legacy transaction's is EIP-155's.
    v: quantity(BigInt(eth.yParity) + (legacy ? 35n + 2n * eth.chainId : 0n)),
    r: quantity(eth.r),
    s: quantity(eth.s),
  };
}

export const formatTransaction = (transaction: EthExecuted): Record<string, unknown> => ({
  ...placeOf(transaction),
  ...formatSigned(transaction.eth),
});

/** CometBFT has no block 0, and tools ask for one. This holds nothing but constants. */
export const BLOCK_ZERO = {
  number: '0x0',
  hash: zeros(32),
  parentHash: zeros(32),
  timestamp: '0x0',
  miner: zeros(20),
  stateRoot: zeros(32),
  transactionsRoot: EMPTY_TRIE,
  gasUsed: '0x0',
  gasLimit: '0x0',
  size: '0x0',
  transactions: [],
  receiptsRoot: EMPTY_TRIE,
  sha3Uncles: NO_UNCLES,
  logsBloom: EMPTY_BLOOM,
  extraData: '0x',
  difficulty: '0x0',
  totalDifficulty: '0x0',
  mixHash: zeros(32),
  nonce: zeros(8),
  sealFields: [],
  uncles: [],
} as const;

/** Nothing for block 1, which takes it from the genesis file, or where the state is gone: nodes keep blocks for longer. */
export async function marketOf(chain: Chain, height: number): Promise<GasMarket | undefined> {
  try {
    return height > 1 ? (await gasMarketAfter(chain, height - 1)).value : undefined;
  } catch (error) {
    if (failureOf(error).reason === 'height-pruned') return undefined;
    throw error;
  }
}

export async function formatBlock(
  context: RequestContext,
  height: number,
  full: boolean,
): Promise<Record<string, unknown>> {
  const chain = context.node;
  if (!height) return structuredClone(BLOCK_ZERO);
  const { header, hash } = (await chain.header(height)).value;
  const [{ value: executed }, market] = await Promise.all([readExecuted(chain, height), marketOf(chain, height)]);
  const sum = (of: (transaction: Executed) => bigint): Hex =>
    quantity(executed.reduce((total, one) => total + of(one), 0n));
  const listed = listedIn(context, executed);
  return {
    ...structuredClone(BLOCK_ZERO),
    number: quantity(height),
    hash: ethHex(hash),
    parentHash: header.lastBlockId.hash.length ? ethHex(header.lastBlockId.hash) : zeros(32),
    timestamp: quantity(header.time / 1_000_000_000n),
    miner: ethHex(header.proposerAddress),
    stateRoot: ethHex(header.appHash),
    // go-ethereum's client refuses a block whose root and list disagree on whether it is empty.
    transactionsRoot: listed.length ? ethHex(header.dataHash) : EMPTY_TRIE,
    gasUsed: sum(({ result }) => result.gasUsed),
    // Fendermint gives the sum, and web3.py sends nothing that needs more than this.
    gasLimit: market ? quantity(market.blockGasLimit) : sum(({ result }) => result.gasWanted),
    size: sum(({ bytes }) => BigInt(bytes.length)),
    ...(market && { baseFeePerGas: quantity(market.baseFee) }),
    transactions: listed.map((one) => (full ? formatTransaction(one) : ethHex(one.eth.hash))),
  };
}

const NOT_YET: ReadonlySet<string> = new Set(['not-found', 'height-not-reached', 'awaiting-next-block']);

/** Clients wait for a block or a receipt until it is no longer null. So null means "not yet", and proves no absence. */
export async function orNull<T>(context: RequestContext, work: () => Promise<T>): Promise<T | null> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof VerdictError && NOT_YET.has(error.failure.reason))) throw error;
    // "Not yet" is said of the tip.
    await context.latest();
    return null;
  }
}

/** A method on one block, which is named by its first parameter. */
export const onBlock =
  (answer: (context: RequestContext, height: number, second: unknown) => Promise<unknown>): Method =>
  (context, [block, second]) =>
    orNull(context, async () => answer(context, await context.height(block), second));

export const executedIn = async (chain: Chain, height: number): Promise<readonly Executed[]> =>
  height ? (await readExecuted(chain, height)).value : [];

const countUncles = onBlock(async ({ node }, height) => {
  if (height) await node.header(height);
  return '0x0';
});

const getBlock = onBlock((context, height, full) => formatBlock(context, height, full === true));

const countTransactions = onBlock(async (context, height) =>
  quantity(listedIn(context, await executedIn(context.node, height)).length),
);

const transactionByIndex = onBlock(async ({ node }, height, index) => {
  const place = Number(quantityParam(index, 'The index'));
  const found = (await executedIn(node, height))[place];
  const transaction = found && asEthereum(found);
  return transaction ? formatTransaction(transaction) : null;
});

export const BLOCK_METHODS: Readonly<Record<string, Method>> = {
  eth_getBlockByNumber: getBlock,
  eth_getBlockByHash: getBlock,
  eth_getBlockTransactionCountByNumber: countTransactions,
  eth_getBlockTransactionCountByHash: countTransactions,
  eth_getUncleCountByBlockNumber: countUncles,
  eth_getUncleCountByBlockHash: countUncles,
  eth_getTransactionByBlockNumberAndIndex: transactionByIndex,
  eth_getTransactionByBlockHashAndIndex: transactionByIndex,
};
