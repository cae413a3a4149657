/** Fills an index from a chain's node. Nothing is verified here: clients prove whatever it points at. */
import { equalBytes, upperHex } from '../../core/bytes.ts';
import { dataHash, transactionHash } from '../../core/cometbft/hashes.ts';
import type { Header, TransactionResult } from '../../core/cometbft/types.ts';
import { fromEthAddress } from '../../core/fvm/address.ts';
import { hexBytes } from '../../core/ipc/abi.ts';
import { decodeChainMessage } from '../../core/ipc/chain-message.ts';
import { ethTransactionOf } from '../../core/ipc/eth-transaction.ts';
import { logsOf } from '../../core/ipc/logs.ts';
import { createdContract, wasTurnedAway } from '../../core/ipc/outcome.ts';
import { transfersIn } from '../../core/money/transfers.ts';
import { failureOf } from '../../core/verdict.ts';
import { type Getter, LACKS, MAX_HEADERS } from '../../node/client/sources/source.ts';
import { limiter } from '../../node/platform/timing.ts';
import { hexLog } from '../../node/prove/replay/replay.ts';
import type { Indexed, IndexStore } from './store.ts';

const EMPTY_DATA_HASH = dataHash([]);
const BLOCKS_AT_ONCE = 4;
/** A step ends early once it holds this many transactions. */
const MAX_STEP = 20_000;

const markOf = ({ time, appHash }: Header): string => `${time} ${upperHex(appHash)}`;

function describe(
  bytes: Uint8Array,
  result: TransactionResult | undefined,
  chainId: string,
): Pick<Indexed, 'parties' | 'hashes'> {
  // A copy that was turned away may have the hash of another's transaction, and a client would refute that hint.
  if (result && wasTurnedAway(result.code, result.gasUsed)) return { parties: [], hashes: [] };
  const decoded = decodeChainMessage(bytes);
  const message = decoded.kind === 'signed' ? decoded.message : undefined;
  const created = message && result && createdContract(message, result);
  const eth = result && ethTransactionOf(decoded, chainId);
  const transfers = logsOf(result?.events ?? [])
    .map(hexLog)
    .flatMap(transfersIn);
  const logged = transfers.flatMap(({ from, to, token }) => [from, to, token].map(hexBytes));
  return {
    parties: [
      ...(message ? [message.from, message.to] : []),
      ...[...logged, ...(created ? [created.address] : [])].map(fromEthAddress),
    ],
    hashes: [transactionHash(bytes), ...(eth ? [eth.hash, eth.walletHash] : [])],
  };
}

async function readBlock(get: Getter, { height, chainId, dataHash: hash }: Header): Promise<Indexed[]> {
  if (equalBytes(hash, EMPTY_DATA_HASH)) return [];
  const transactions = await get('transactions', { height });
  // A node may be set to discard results, and then the transactions alone are indexed.
  const results = await get('results', { height }).catch((error) => {
    if (!LACKS.has(failureOf(error).reason)) throw error;
  });
  return transactions.map((bytes, index) => ({
    height,
    index,
    ...describe(bytes, results?.transactions[index], chainId),
  }));
}

/** Adds the next few blocks below the node's tip. It resolves to `false` if there were none. */
export async function extendIndex(store: IndexStore, get: Getter): Promise<boolean> {
  const { height: tip, earliest } = await get('status', {});
  const last = store.progress;
  if (Math.max(last?.height ?? 0, earliest - 1) >= tip - 1) return false;
  const resumes = last !== undefined && last.height >= earliest;
  const from = resumes ? last.height : Math.max(earliest, 1);
  const headers = [...(await get('headers', { from, count: Math.min(MAX_HEADERS, tip - from) }))];
  if (resumes && markOf(headers.shift() as Header) !== last.mark) {
    // The chain was started again under the same id.
    store.clear();
    return true;
  }
  const few = limiter(BLOCKS_AT_ONCE);
  let count = 0;
  const read = async (header: Header): Promise<Indexed[] | undefined> => {
    if (count >= MAX_STEP) return undefined;
    const block = await readBlock(get, header);
    count += block.length;
    return block;
  };
  // Blocks start in order, so those that were passed over are the last.
  const blocks = (await Promise.all(headers.map((header) => few(() => read(header))))).filter(
    (block) => block !== undefined,
  );
  const newest = headers[blocks.length - 1];
  if (newest) store.add(blocks.flat(), { height: newest.height, mark: markOf(newest) });
  return newest !== undefined;
}
