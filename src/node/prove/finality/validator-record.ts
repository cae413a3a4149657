/** What a run of blocks says of each validator, and how the set changed. */
import type { Hex } from '../../../core/bytes.ts';
import type { Seat, Signing } from './signing.ts';

export type Member = Pick<Seat, 'address' | 'ethAddress' | 'power'>;

export interface ValidatorRecord {
  /** As of the newest block in which it had a seat. */
  readonly seat: Seat;
  /** One entry for each block, oldest first. */
  readonly seats: readonly (Seat | undefined)[];
}

/** `blocks` are oldest first. The newest block's validators come first. */
export function recordsOf(blocks: readonly Signing[]): ValidatorRecord[] {
  const records = new Map<string, { seat: Seat; seats: (Seat | undefined)[] }>();
  for (const [at, { seats }] of [...blocks.entries()].reverse()) {
    for (const seat of seats) {
      const record = records.get(seat.address) ?? { seat, seats: blocks.map(() => undefined) };
      record.seats[at] = seat;
      records.set(seat.address, record);
    }
  }
  return [...records.values()];
}

export type Tally = Record<Seat['vote'] | 'blocks' | 'proposed', number>;

export function tallyOf({ seats }: ValidatorRecord): Tally {
  const tally = { blocks: 0, signed: 0, nil: 0, absent: 0, unseen: 0, proposed: 0 };
  for (const seat of seats) {
    if (!seat) continue;
    tally.blocks++;
    tally[seat.vote]++;
    if (seat.proposed) tally.proposed++;
  }
  return tally;
}

/** The share of its blocks on which it voted, rounded down so that one miss never reads as 100%. Unknown while a vote is unseen. */
export const uptimeOf = ({ blocks, absent, unseen }: Tally): string =>
  unseen ? 'unknown' : `${Math.floor((1000 * (blocks - absent)) / blocks) / 10}%`;

export interface SetChange {
  /** The first block that the new set signs. */
  readonly height: number;
  readonly address: string;
  readonly ethAddress: Hex | undefined;
  /** Zero for one that joins, or that leaves. */
  readonly before: bigint;
  readonly after: bigint;
}

/** The differences between each set and the one before it. `sets` are oldest first, and the changes newest first. */
export function setChangesOf(
  sets: readonly { readonly height: number; readonly seats: readonly Member[] }[],
): SetChange[] {
  const powers = (members: readonly Member[]): Map<string, bigint> =>
    new Map(members.map((one) => [one.address, one.power]));
  const changes = sets.slice(1).map(({ height, seats }, at) => {
    const earlier = sets[at]?.seats ?? [];
    const [was, is] = [powers(earlier), powers(seats)];
    return [...seats, ...earlier.filter(({ address }) => !is.has(address))]
      .map(({ address, ethAddress }) => ({
        height,
        address,
        ethAddress,
        before: was.get(address) ?? 0n,
        after: is.get(address) ?? 0n,
      }))
      .filter(({ before, after }) => before !== after);
  });
  return changes.reverse().flat();
}

export function describeChange(before: bigint, after: bigint): string {
  const [from, to] = [before, after].map((power) => power.toLocaleString('en-US'));
  if (!before) return `joins with a power of ${to}`;
  return after ? `goes from a power of ${from} to ${to}` : `leaves, from a power of ${from}`;
}
