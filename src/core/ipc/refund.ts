/**
 * Whether a failure's result paid its value back. A gateway delivers a result as a call
 * (`CrossMsgHelper.execute`). Where that fails, it tells nobody, tries no more, and keeps the value.
 */
import { derive, type Reading, unproven } from '../reading.ts';
import type { Failure } from '../verdict.ts';

/** How one block changed a gateway's holdings of one asset, and its debts in that asset. */
export interface Books {
  readonly balance: bigint;
  /** For each subnet, the changes of its supply and stake. `sameAsset` is set where its supply is known to be this asset. */
  readonly subnets: readonly { readonly supply: bigint; readonly stake: bigint; readonly sameAsset: boolean }[];
  /** The value of top-down messages that failed here: it was minted to the gateway, and is not burnt. */
  readonly failed: bigint;
  /** The value of calls that were sent up: the gateway burns it, whether or not the caller paid. */
  readonly burnt: bigint;
}

const fallOf = (change: bigint): bigint => (change < 0n ? change : 0n);

/** The most that the gateway can have gained without owing it to a subnet. An unpaid refund is part of that. */
export function mostKept({ balance, subnets, failed, burnt }: Books): bigint {
  const owed = subnets.reduce(
    (sum, one) => sum + (one.sameAsset ? one.supply : fallOf(one.supply)) + fallOf(one.stake),
    0n,
  );
  return balance - owed - failed + burnt;
}

/** What is known of the block that delivered a result. Each part is missing where no source tells. */
export interface Payout {
  readonly senderHasCode?: Reading<boolean>;
  readonly books?: Reading<Books>;
  /** A hint: the sender's balance, or an event, shows the amount coming in. */
  readonly senderReceived?: boolean;
}

const unknown = (message: string): Failure => ({ verdict: 'unavailable', reason: 'refund-unknown', message });

export function judgePayout(
  amount: bigint,
  { senderHasCode, books, senderReceived }: Payout,
): Reading<'paid' | 'unpaid'> | Failure {
  const left = books && mostKept(books.value) < amount;
  if (senderHasCode && !senderHasCode.value) {
    if (left)
      return unknown("The gateway's balance shows a refund paid to an account, against the rules that Sextant knows.");
    return derive('unpaid', [senderHasCode], {
      check: 'refund-to-account',
      message: 'A gateway delivers a result as a call, which fails where there is no code, and then keeps its value.',
    });
  }
  if (books && left) {
    return derive('paid', [books], {
      check: 'refund-left-gateway',
      message:
        'Beyond what it owes its subnets, the gateway kept less in that block than this refund, so it paid it out.',
      facts: { keptAtMost: `${mostKept(books.value)}` },
    });
  }
  if (senderReceived === undefined) return unknown('No source shows whether the sender took its refund.');
  return unproven(
    senderReceived ? 'paid' : 'unpaid',
    'refund-unproven',
    `The sender ${senderReceived ? 'received' : 'did not receive'} that much in the block that delivered the result, which other payments could explain too.`,
  );
}
