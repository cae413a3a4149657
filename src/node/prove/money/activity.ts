/** One token: what it says of itself, its recent transfers, and what their parties hold. */
import type { Hex } from '../../../core/bytes.ts';
import { type Address, fromEthAddress } from '../../../core/fvm/address.ts';
import { hexBytes } from '../../../core/ipc/abi.ts';
import type { Moved } from '../../../core/money/sentence.ts';
import type { Token } from '../../../core/money/token.ts';
import { NOBODY, type TokenTransfer } from '../../../core/money/transfers.ts';
import { derive, mapValue, type Reading } from '../../../core/reading.ts';
import { type Failure, failureOf } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readProfile } from '../explorer/accounts.ts';
import { displayHash, type Executed, readExecuted } from '../explorer/transactions.ts';
import { holderOf } from './entries.ts';
import { hintedBlocks } from './history.ts';
import { type Holding, holdingsIn } from './holdings.ts';
import { movedOf } from './summary.ts';
import { TokenReader } from './tokens.ts';
import { BlockTransfers, claimedTransfers } from './transfers.ts';

const MAX_TRANSFERS = 50;
const MAX_HOLDERS = 25;
const MAX_HINTS = 100;
const BLOCKS_AT_ONCE = 20;

export interface TokenFacts {
  readonly height: number;
  /** Absent where the address answers like no token. */
  readonly token?: Token;
  readonly supply?: bigint;
}

export async function readTokenFacts(chain: Chain, address: Address): Promise<Reading<TokenFacts>> {
  const profile = await readProfile(chain, address);
  const { height, addresses, evm } = profile.value;
  const contract = evm && holderOf(addresses);
  if (!contract) return derive({ height }, [profile]);
  const reader = new TokenReader(chain, height, contract);
  const [token, supply] = await Promise.all([reader.token(), reader.supply()]);
  return derive({ height, token: token.value, supply: supply.value }, [token, supply]);
}

export type Logged = Moved & { readonly height: number; readonly time: bigint; readonly hash: string };
/** `address` is the holder's. */
export type Holder = Pick<Holding, 'address' | 'balance' | 'id' | 'ids'>;

export interface Activity {
  /** Newest first. */
  readonly transfers: readonly Reading<Logged>[];
  readonly holders: readonly Reading<Holder>[];
  /** The logs of every block from here up were read. */
  readonly readFrom: number;
  readonly stopped?: Failure;
  /** There may be more transfers than the list takes. */
  readonly full: boolean;
}

async function loggedIn(chain: Chain, token: Token, height: number): Promise<Reading<Logged>[]> {
  const { value: block } = await readExecuted(chain, height);
  if (!block.length) return [];
  const isIts = (transfer: TokenTransfer): boolean =>
    transfer.token === token.address && transfer.standard === token.standard;
  const claimed = (await claimedTransfers(chain, height)).value;
  const telling = block.filter(({ index }) => claimed[index]?.some(isIts)).slice(-MAX_TRANSFERS);
  if (!telling.length) return [];
  const transfers = await BlockTransfers.read(chain, height, ({ index }) => telling.some((one) => one.index === index));
  let count = 0;
  const read = async (transaction: Executed): Promise<Reading<Logged>[]> => {
    const checked = await transfers.checked(transaction.index, (one) => isIts(one) && ++count <= MAX_TRANSFERS);
    const place = { height, time: transaction.header.time, hash: displayHash(transaction) };
    return checked.map((one) => mapValue(one, (transfer) => ({ ...movedOf(transfer, token), ...place })));
  };
  return (await Promise.all(telling.reverse().map(read))).flat();
}

/** Reads the newest `blocks` up to block `top`, and then those that a source's index names. */
export async function readActivity(
  chain: Chain,
  token: Token,
  top: number,
  blocks: number,
  signal?: AbortSignal,
): Promise<Activity> {
  const floor = Math.max(1, top - blocks + 1);
  const hints = await hintedBlocks(chain, [fromEthAddress(hexBytes(token.address))], floor - 1);
  const queue = [...Array.from({ length: top - floor + 1 }, (_, i) => top - i), ...hints.slice(0, MAX_HINTS)];
  const transfers: Reading<Logged>[] = [];
  let readFrom = top + 1;
  let stopped: Failure | undefined;
  while (queue.length && !stopped && transfers.length < MAX_TRANSFERS) {
    signal?.throwIfAborted();
    const heights = queue.splice(0, BLOCKS_AT_ONCE);
    // The walk down to the lowest header brings the others along.
    await chain.header(Math.max(floor, heights.at(-1) as number)).catch(failureOf);
    const outcomes = await Promise.all(heights.map((height) => loggedIn(chain, token, height).catch(failureOf)));
    for (const [i, outcome] of outcomes.entries()) {
      if (Array.isArray(outcome)) transfers.push(...outcome);
      else stopped ??= outcome;
      if (!stopped && heights[i] === readFrom - 1) readFrom--;
    }
  }
  const parties = [...new Set(transfers.flatMap(({ value }) => [value.to, value.from] as Hex[]))].filter(
    (one) => one !== NOBODY,
  );
  const reader = new TokenReader(chain, top, token.address);
  const held = await Promise.all(
    parties.slice(0, MAX_HOLDERS).map(async (address) => {
      const own = transfers.filter(({ value }) => value.from === address || value.to === address);
      const holdings = await holdingsIn(reader, address, own, false);
      return holdings.map((one) => mapValue(one, ({ balance, id, ids }) => ({ address, balance, id, ids })));
    }),
  );
  const holders = held.flat().sort((a, b) => Number(BigInt(b.value.balance) - BigInt(a.value.balance)));
  return { transfers, holders, readFrom, stopped, full: transfers.length >= MAX_TRANSFERS };
}
