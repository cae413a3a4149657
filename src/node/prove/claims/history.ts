import { AbiRegistry } from '../../../core/abi/registry.ts';
import { displayAddress, parseAddress } from '../../../core/fvm/address.ts';
import { type Coin, formatAmount } from '../../../core/ipc/coin.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';
import { DISAGREES, formatTokens } from '../../../core/money/token.ts';
import { ifAvailable, mapValue } from '../../../core/reading.ts';
import { InputError, type Proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { type Profile, readProfile } from '../explorer/accounts.ts';
import { type Completeness, type Depth, HistoryScan, MAX_ENTRIES } from '../money/history.ts';
import { describeCompleteness, type PlainEntry, plainEntry } from '../money/words.ts';
import { type Claim, type ClaimArgs, type ClaimContext, subnetTipUnlessHeight } from './claim.ts';
import { claimCoin } from './coin.ts';

const DEFAULT_BLOCKS = 1000;
const MAX_BLOCKS = 1_000_000;

/** The account that `args` name, and how much to read for it. */
export async function openAccount(context: ClaimContext, args: ClaimArgs): Promise<[Proven<Profile>, Depth]> {
  const address = parseAddress(args.address ?? '');
  const height = args.height === undefined ? undefined : parseHeight(args.height);
  const blocks = args.scan === undefined ? DEFAULT_BLOCKS : parseHeight(args.scan, 'The number of blocks');
  if (blocks > MAX_BLOCKS) throw new InputError(`At most ${MAX_BLOCKS} blocks can be read at once.`);
  const limit = args.limit === undefined ? MAX_ENTRIES : parseHeight(args.limit, 'The number of entries');
  if (limit > MAX_ENTRIES) throw new InputError(`At most ${MAX_ENTRIES} entries can be listed at once.`);
  return [await readProfile(await context.chain(), address, height), { blocks, limit }];
}

export type HistoryResult = {
  address: string;
  height: number;
  entries: PlainEntry[];
  completeness: Completeness;
  coin?: Coin;
};

function lineOf(entry: PlainEntry, coin: Coin | undefined): string {
  const { height, time, kind, direction, from, to, amount, token, standard, subnet, method, code, fee } = entry;
  const moved = standard
    ? `${formatTokens(amount, { ...entry, standard }, entry.id)} (token ${token})`
    : formatAmount(amount, coin);
  const party = direction === 'in' ? `from ${from ?? 'someone'}` : `to ${to}`;
  const notes = [
    method,
    code && `failed: ${describeExitCode(code)}`,
    fee && `fee ${formatAmount(fee, coin)}`,
    entry.disagrees && DISAGREES,
    entry.verdict !== 'verified' && `[${entry.verdict}]`,
  ].filter(Boolean);
  const place = subnet ? ` on ${subnet === 'parent' ? 'the parent' : subnet}` : '';
  return [
    `${`${height}`.padStart(8)}  ${time.slice(0, 19)}Z  ${kind.padEnd(12)}  ${direction.padEnd(4)}  ${moved} ${party}${place}`,
    ...notes,
  ].join(', ');
}

/** All that an account sent and received, and what the proven nonce and balance say of that list. */
export const historyClaim: Claim<HistoryResult> = {
  kind: 'history',
  tips: subnetTipUnlessHeight,
  async prove(context, args) {
    const [{ value: profile }, depth] = await openAccount(context, args);
    const parent = await ifAvailable(context.parentIfAny());
    const history = await new HistoryScan(await context.chain(), profile, parent).read(
      profile.height,
      depth,
      context.signal,
    );
    const abis = new AbiRegistry();
    const result = {
      address: displayAddress(parseAddress(args.address ?? '')),
      height: profile.height,
      entries: history.value.entries.map((entry) => plainEntry(entry, abis)),
      completeness: history.value.completeness,
      coin: parent && (await claimCoin(context)),
    };
    return history.verdict === 'verified' ? mapValue(history, () => result) : { ...history, value: result };
  },
  describe: ({ address, height, entries, completeness, coin }) => [
    `${entries.length} ${entries.length === 1 ? 'entry' : 'entries'} for ${address} up to block ${height}`,
    ...entries.map((entry) => lineOf(entry, coin)),
    ...describeCompleteness(completeness, height, coin),
    ...(completeness.listedFrom > 1 ? [`For older entries, give --height ${completeness.listedFrom - 1}.`] : []),
  ],
};
