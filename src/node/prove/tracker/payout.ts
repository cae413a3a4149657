/** Gathers what tells whether a gateway paid out the value of a result that it delivered. */
import { bytesToBigInt, ethHex, type Hex } from '../../../core/bytes.ts';
import { type Address, fromEthAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { hexBytes } from '../../../core/ipc/abi.ts';
import { CALL, RESULT, subnetIdOf } from '../../../core/ipc/envelope.ts';
import { readChildren } from '../../../core/ipc/gateway.ts';
import { balanceQuery, tellsOfPayment } from '../../../core/ipc/gateway-calls.ts';
import type { Books, Payout } from '../../../core/ipc/refund.ts';
import { tokenOf } from '../../../core/ipc/subnet-actor.ts';
import { equalSubnetIds, formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, ifAvailable, mapValue, type Reading } from '../../../core/reading.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Parent } from '../../client/parent.ts';
import { readOnParent, storageOf } from '../finality/on-parent.ts';
import { queuedIn } from '../finality/sent.ts';
import { MAX_LISTED_SUBNETS } from '../finality/tree.ts';
import type { Landing } from './crossing.ts';
import { gatewayAt } from './passage.ts';
import type { Territory } from './territory.ts';

/** The block that delivered a result, and the token that it was paid in, unless that is the chain's own coin. */
interface Delivery extends Landing {
  readonly height: number;
  readonly token?: Hex;
}

const untold = (): Error => unavailable('refund-unknown', 'No source gives that balance.');

const aroundBlock = <T>(height: number, read: (at: number) => Promise<T>): Promise<[before: T, after: T]> =>
  Promise.all([read(height - 1), read(height)]);

async function accountAfter(host: Parent, address: Address, height: number) {
  const state = await host.stateAfter(height);
  if (!state.value.account) throw untold();
  return derive(await state.value.account(address), [state]);
}

async function balanceAfter({ host, token }: Delivery, holder: Address, height: number): Promise<Reading<bigint>> {
  if (!token) return mapValue(await accountAfter(host, holder, height), ({ balance }) => balance);
  const eth = toEthAddress(holder);
  const told = eth && (await host.call?.(fromEthAddress(hexBytes(token)), balanceQuery(eth), height));
  if (told?.value?.length !== 32) throw untold();
  return derive(bytesToBigInt(told.value), [told]);
}

/** The value that a subnet's gateway kept or burnt for the messages that it queued in that block. */
async function readQueue(territory: Territory, { here, height, token }: Delivery) {
  if (token || !here.route.length) return undefined;
  return mapValue(await queuedIn(await territory.chain(here), height), (queued) => {
    const madeHere = queued.filter(({ from }) => equalSubnetIds(subnetIdOf(from.subnetId), here));
    const valueIn = (kind: number) => madeHere.reduce((sum, one) => sum + (one.kind === kind ? one.value : 0n), 0n);
    return { failed: valueIn(RESULT), burnt: valueIn(CALL) };
  });
}

async function readBooks(territory: Territory, delivery: Delivery): Promise<Reading<Books> | undefined> {
  const { host, here, height, token } = delivery;
  const gateway = gatewayAt(delivery);
  const [[held, holds], [before, after], queue] = await Promise.all([
    aroundBlock(height, (at) => balanceAfter(delivery, gateway, at)),
    aroundBlock(height, async (at) => {
      const state = await host.stateAfter(at);
      return derive(await readChildren(storageOf(state.value, gateway), MAX_LISTED_SUBNETS), [state]);
    }),
    readQueue(territory, delivery),
  ]);
  if (Math.max(before.value.total, after.value.total) > MAX_LISTED_SUBNETS) return undefined;
  const hasAsset = async (id: SubnetId): Promise<boolean> => {
    const side = await ifAvailable(readOnParent(host, id, height));
    return side !== undefined && tokenOf(side.value.supplySource) === token;
  };
  // A subnet that registered in this block only added to the balance, which errs on the safe side.
  const subnets = await Promise.all(
    before.value.children.map(async ({ id, circulating, stake }) => {
      const now = after.value.children.find((child) => equalSubnetIds(child.id, id));
      const supply = (now?.circulating ?? 0n) - circulating;
      return {
        supply,
        stake: (now?.stake ?? 0n) - stake,
        sameAsset: supply !== 0n && (await hasAsset(id)),
        circulating,
      };
    }),
  );
  // A gateway that seems to hold less than it owes is known to the token by another address, or follows other rules.
  if (subnets.some(({ sameAsset, circulating }) => sameAsset && circulating > held.value)) return undefined;
  const books = { balance: holds.value - held.value, subnets, failed: 0n, burnt: 0n, ...queue?.value };
  return derive(books, [held, holds, before, after, ...(queue ? [queue] : [])], {
    check: 'gateway-books',
    message: `Proven state gives the gateway's balance, and each subnet's supply and stake, before and after block ${height} of ${formatSubnetId(here)}.`,
  });
}

async function seemsReceived(delivery: Delivery, sender: Address, amount: bigint): Promise<boolean | undefined> {
  const { host, height, token } = delivery;
  const balances = await ifAvailable(aroundBlock(height, (at) => balanceAfter(delivery, sender, at)));
  const gained = balances && balances[1].value - balances[0].value >= amount;
  const parties = [gatewayAt(delivery), sender].map(toEthAddress).filter((one) => one !== undefined);
  if (gained || !token || parties.length < 2) return gained;
  const logs = await ifAvailable(host.logs(height));
  return logs?.some((log) => ethHex(log.address) === token && tellsOfPayment(log, parties, amount)) ?? gained;
}

/** `signed` shows that the sender signed a transaction, which only an account can. */
export async function readPayout(
  territory: Territory,
  landing: Landing,
  { sender, amount, signed }: { sender?: Address; amount: bigint; signed?: Reading<unknown> },
): Promise<Payout> {
  const { link, departure, host, height } = landing;
  const isAccount = signed && derive(false, [signed]);
  if (height === undefined || !sender) return { senderHasCode: isAccount };
  const token = departure.direction === 'up' ? tokenOf(link.onParent.value.supplySource) : undefined;
  const delivery = { ...landing, height, token };
  const [accounts, books, senderReceived] = await Promise.all([
    isAccount ? undefined : ifAvailable(aroundBlock(height, (at) => accountAfter(host, sender, at))),
    ifAvailable(readBooks(territory, delivery)),
    isAccount ? undefined : seemsReceived(delivery, sender, amount),
  ]);
  const hasCode = accounts?.some(({ value }) => value.hasCode) ?? true;
  return { senderHasCode: isAccount ?? (accounts && derive(hasCode, accounts)), books, senderReceived };
}
