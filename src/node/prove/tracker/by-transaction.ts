/** Finds a transaction on any chain within reach, and the messages that it sent. */
import { ethHex, type Hex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { equalSubnetIds, formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { type Failure, failureOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import { limiter } from '../../platform/timing.ts';
import { gatewayAddressOf, type OnParent } from '../finality/on-parent.ts';
import { readSending, type Sending, type Sent, sentUp } from '../finality/sent.ts';
import { listSubnets } from '../finality/tree.ts';
import { type Finds, type Gap, gapFrom, gapsIn } from './finds.ts';
import { seemsElsewhere } from './foresee.ts';
import type { Territory } from './territory.ts';

/** The most chains that are asked for a transaction, or for whether they have a source. */
const MAX_CHAINS = 200;

interface Place {
  readonly id: SubnetId;
  readonly height: number;
  readonly hash: Hex;
}

/** Above the subnet there may be Filecoin, whose gateway only a subnet's actor names. Any other chain has the usual one. */
async function gatewayAbove(territory: Territory, id: SubnetId): Promise<Address | undefined> {
  const { root, route } = (await territory.home).subnet.value.id;
  const below = { root, route: route.slice(0, id.route.length + 1) };
  const isAbove = id.route.length < route.length && equalSubnetIds(parentSubnetId(below) as SubnetId, id);
  return isAbove ? gatewayAddressOf((await territory.link(below)).onParent.value) : undefined;
}

const childrenOf = async (territory: Territory, id: SubnetId): Promise<readonly OnParent[]> =>
  (await listSubnets(await territory.host(id), await gatewayAbove(territory, id))).value.subnets;

/** The subnet, its parent, and then the rest of the tree from the nearest on, as far as there are sources. */
async function* chainsOf(territory: Territory, parentFirst: boolean): AsyncGenerator<SubnetId> {
  const { id, parentId } = (await territory.home).onParent.value;
  const reached = [id, parentId];
  const seen = new Set(reached.map((one) => formatSubnetId(one)));
  yield* parentFirst ? [parentId, id] : [id, parentId];
  for (const chain of reached) {
    const children = (await ifAvailable(childrenOf(territory, chain))) ?? [];
    for (const next of [parentSubnetId(chain), ...children.map((child) => child.id)]) {
      if (!next || seen.has(formatSubnetId(next)) || seen.size >= MAX_CHAINS) continue;
      seen.add(formatSubnetId(next));
      if (!(await ifAvailable(territory.host(next)))) continue;
      reached.push(next);
      yield next;
    }
  }
}

async function locate(territory: Territory, hash: Uint8Array, heightInSubnet?: number): Promise<Place> {
  // A source that lacks a transaction is asked several times, which is time lost where the parent has it.
  const elsewhere = heightInSubnet === undefined && seemsElsewhere(territory.reach.chain, hash);
  const home = (await territory.home).subnet.value.id;
  let trouble: Failure | undefined;
  for await (const id of chainsOf(territory, await elsewhere)) {
    try {
      const host = await territory.host(id);
      const height = equalSubnetIds(id, home) ? heightInSubnet : undefined;
      return { id, ...(await host.findTransaction(hash, height, await gatewayAbove(territory, id))) };
    } catch (error) {
      const failure = failureOf(error);
      if (failure.verdict === 'refuted') throw error;
      if (failure.reason !== 'not-found') trouble ??= failure;
    }
  }
  // A source that could not be asked may be the one that knows it.
  throw trouble
    ? new VerdictError(trouble)
    : unavailable(
        'not-found',
        `No source knows a transaction ${ethHex(hash)}. It may be pending, pruned, or on a chain for which no source is set.`,
      );
}

export async function sentByTransaction(
  territory: Territory,
  hash: Uint8Array,
  heightInSubnet?: number,
): Promise<Finds> {
  const place = await locate(territory, hash, heightInSubnet);
  const { id, height } = place;
  const [host, { onParent }] = [await territory.host(id), await territory.home];
  const up = async (): Promise<Sending> => ({
    sent: id.route.length ? await sentUp(await territory.chain(id), height) : [],
  });
  const down = (side: OnParent) => () => readSending(host, side.id, height, side);

  const [sent, gaps, errors]: [Sent[], Gap[], unknown[]] = [[], [], []];
  async function look(read: () => Promise<Sending>): Promise<void> {
    try {
      const sending = await read();
      sent.push(...sending.sent.filter(({ transaction }) => transaction?.value === place.hash));
      gaps.push(...gapsIn(sending, id, height));
    } catch (error) {
      gaps.push(gapFrom(error, `A part of block ${height} of ${formatSubnetId(id)}`));
      errors.push(error);
    }
  }
  const isParent = equalSubnetIds(id, onParent.value.parentId);
  const isDirect = (): boolean => sent.some(({ direct }) => direct);
  await look(isParent ? down(onParent.value) : up);
  // A contract may send to any subnet, and both ways.
  if (!isDirect() && isParent) await look(up);
  if (!isDirect()) {
    await look(async () => {
      const few = limiter(4);
      const others = (await childrenOf(territory, id)).filter((side) => !equalSubnetIds(side.id, onParent.value.id));
      const reads = others.map((side) => few(down(side)));
      await Promise.allSettled(reads);
      for (const read of reads) await look(() => read);
      return { sent: [] };
    });
  }
  if (sent.length) return { sent, gaps: isDirect() ? [] : gaps, unsearched: 0 };
  if (errors.length) throw errors[0];
  throw gaps[0]
    ? new VerdictError(gaps[0])
    : unavailable('no-message', `Nothing shows that transaction ${ethHex(hash)} sent a cross-subnet message.`);
}
