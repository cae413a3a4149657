/** The recent transfers and calls that entered or left a subnet. */
import { equalBytes, NO_BYTES } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { addressOf, type Envelope, RESULT } from '../../../core/ipc/envelope.ts';
import { formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Parent } from '../../client/parent.ts';
import { limiter } from '../../platform/timing.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import type { ParentLink } from '../finality/link.ts';
import { subnetHeightOf } from '../finality/milestones.ts';
import { gatewayAddressOf } from '../finality/on-parent.ts';
import { timeOf } from '../finality/pace.ts';
import { queuedLately, sendingDown } from '../finality/recent.ts';
import { readSending, type Sending, sentUp } from '../finality/sent.ts';
import { type Finds, type Gap, gap, gapFrom, gapsIn, MAX_JOURNEYS } from './finds.ts';
import type { Territory } from './territory.ts';

/** The most parent blocks that are opened: those that its states show, and those that an index names. */
const MAX_BLOCKS_SEARCHED = 8;
const MAX_BLOCKS_FROM_INDEX = 30;

/** The subnet's blocks that queued wanted messages, and how many of its messages were looked at. */
async function blocksUp(link: ParentLink, wanted: (envelope: Envelope) => boolean, gaps: Gap[]) {
  const { period } = link.subnet.value;
  const { found, read } = await queuedLately(link, wanted, MAX_JOURNEYS);
  const heights = await Promise.all(
    found.map(async ({ batch, envelope: { localNonce } }) => {
      const within = { floor: batch - period - 1, top: batch - 1 };
      const height = await subnetHeightOf(link, 'sentUp', Number(localNonce) + 1, within);
      if (height === undefined)
        gaps.push(gap(`Checkpoint ${batch} holds message ${localNonce}, and no source has the block that sent it.`));
      return height ?? [];
    }),
  );
  return { heights: heights.flat(), read };
}

/** Going down there is no queue to read. The parent's index reaches further back than a search of its states. */
async function blocksDown(
  { parent, onParent }: ParentLink,
  address: Address | undefined,
  gaps: Gap[],
): Promise<number[]> {
  const { id, genesisEpoch, height: top } = onParent.value;
  const indexed = [address, gatewayAddressOf(onParent.value)].map(async (one) => {
    const heights = one && parent.findByAddress && (await ifAvailable(parent.findByAddress(one)));
    return heights?.slice(0, MAX_BLOCKS_FROM_INDEX).filter((height) => height <= top) ?? [];
  });
  async function search(): Promise<number[]> {
    const heights: number[] = [];
    try {
      for await (const height of sendingDown(parent, id, { floor: genesisEpoch, top }, MAX_BLOCKS_SEARCHED))
        heights.push(height);
    } catch (error) {
      gaps.push(gapFrom(error, "The parent's older states"));
    }
    return heights;
  }
  return (await Promise.all([search(), ...indexed])).flat();
}

/** All, or those from or to `address`, newest first. */
export async function sentLately(territory: Territory, address?: Address): Promise<Finds> {
  const link = await territory.home;
  const { chain, parent, subnet, onParent } = link;
  const { id, parentId, sentDown } = onParent.value;
  const wanted = ({ kind, from, to }: Envelope): boolean =>
    kind !== RESULT &&
    (!address || [from, to].some(({ rawAddress }) => equalBytes(addressOf(rawAddress) ?? NO_BYTES, address)));
  const gaps: Gap[] = [];
  const [up, down] = await Promise.all([
    blocksUp(link, wanted, gaps).catch((error) => {
      gaps.push(gapFrom(error, "The subnet's batches"));
      return { heights: [], read: 0 };
    }),
    blocksDown(link, address, gaps),
  ]);

  const few = limiter(4);
  const open = (host: Parent, on: SubnetId, heights: readonly number[], read: (height: number) => Promise<Sending>) =>
    Promise.all(
      [...new Set(heights)].map((height) =>
        few(async () => {
          try {
            const sending = await read(height);
            gaps.push(...gapsIn(sending, on, height));
            return { ...sending, time: (sending.sent.length && (await timeOf(host, height))) || 0 };
          } catch (error) {
            gaps.push(gapFrom(error, `Block ${height} of ${formatSubnetId(on)}`));
            return { sent: [], time: 0 };
          }
        }),
      ),
    );
  const [leaving, entering] = await Promise.all([
    open(fendermintParent(chain), id, up.heights, async (height) => ({ sent: await sentUp(chain, height) })),
    open(parent, parentId, down, (height) => readSending(parent, id, height, onParent.value)),
  ]);
  const counted = entering.reduce((sum, { sent, untold = 0 }: Sending) => sum + sent.length + untold, 0);
  const newestFirst = [...leaving, ...entering]
    .sort((a, b) => b.time - a.time)
    .flatMap(({ sent }) => sent.toReversed());
  return {
    sent: newestFirst.filter(({ envelope }) => wanted(envelope.value)),
    gaps: gaps.sort((a, b) => a.message.localeCompare(b.message)),
    unsearched: subnet.value.sentUp - up.read + Math.max(0, sentDown - counted),
  };
}
