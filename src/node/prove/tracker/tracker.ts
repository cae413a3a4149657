/** From a transaction hash or an address to the cross-subnet messages behind it. */
import { equalBytes, ethHex, NO_BYTES, parseHex } from '../../../core/bytes.ts';
import { type Address, parseAddress } from '../../../core/fvm/address.ts';
import { addressOf, type Envelope, RESULT } from '../../../core/ipc/envelope.ts';
import { equalSubnetIds, formatSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { failureOf, unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { limiter } from '../../platform/timing.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { type ParentLink, readLink } from '../finality/link.ts';
import { gatewayAddressOf } from '../finality/on-parent.ts';
import { timeOf } from '../finality/pace.ts';
import { blocksSendingDown, blocksSendingUp } from '../finality/recent.ts';
import { type Sent, sentDown, sentUp } from '../finality/sent.ts';
import { listSubnets } from '../finality/tree.ts';
import { follow, type Journey, type Territory } from './journey.ts';

/** The most messages that one search follows. */
const MAX_JOURNEYS = 20;
/** The most parent blocks that are opened for recent messages: those that its states show, and those that an index names. */
const MAX_BLOCKS_SEARCHED = 8;
const MAX_BLOCKS_FROM_INDEX = 30;

export interface Reach {
  readonly chain: Chain;
  readonly parent: Parent;
  /** Another subnet of the same parent, if there is a source for it. */
  readonly sibling?: (id: SubnetId) => Promise<Chain | undefined>;
}

export type Query = { readonly hash: Uint8Array } | { readonly address: Address };

export function parseQuery(text: string): Query {
  // No address has that many hex digits, so a mistyped hash gets the message about hashes.
  const isHash = /^(0x)?[0-9a-f]{48,}$/i.test(text.replace(/\s/g, ''));
  return isHash
    ? { hash: parseHex(text, 'The transaction hash', 32) }
    : { address: parseAddress(text, 'What you entered is no transaction hash, and as an address it') };
}

export class Tracker implements Territory {
  readonly parent: Parent;
  readonly #reach: Reach;
  readonly #home: Promise<ParentLink>;
  readonly #siblings = new Map<string, Promise<ParentLink>>();

  /** It answers as of the moment of its first question: make a new one for a newer answer. */
  constructor(reach: Reach) {
    this.#reach = reach;
    this.parent = reach.parent;
    this.#home = readLink(reach.chain, reach.parent);
    // Each question reports this failure itself.
    this.#home.catch(() => undefined);
  }

  async link(id: SubnetId): Promise<ParentLink> {
    const home = await this.#home;
    if (equalSubnetIds(id, home.subnet.value.id)) return home;
    const name = formatSubnetId(id);
    const open = async (): Promise<ParentLink> => {
      const chain = await this.#reach.sibling?.(id);
      const link = chain && (await readLink(chain, this.parent));
      if (link && equalSubnetIds(link.subnet.value.id, id)) return link;
      throw unavailable('chain-out-of-reach', `It goes on to ${name}, for which no source is set.`);
    };
    if (!this.#siblings.has(name)) this.#siblings.set(name, open());
    return this.#siblings.get(name) as Promise<ParentLink>;
  }

  /** The home subnet first. */
  async #subnets(): Promise<SubnetId[]> {
    const { id, ...settings } = (await this.#home).onParent.value;
    const listed = await ifAvailable(listSubnets(this.parent, gatewayAddressOf(settings)));
    return [id, ...(listed?.value.subnets ?? []).map((side) => side.id).filter((other) => !equalSubnetIds(other, id))];
  }

  async #sentDownTo(ids: readonly SubnetId[], height: number): Promise<Sent[]> {
    const sent = ids.map((id) =>
      sentDown(this.parent, id, height).catch((error) => {
        // The subnet is younger than that block.
        if (failureOf(error).reason === 'subnet-not-on-parent') return [];
        throw error;
      }),
    );
    return (await Promise.all(sent)).flat();
  }

  #followAll(sent: readonly Sent[]): Promise<Journey[]> {
    const few = limiter(2);
    return Promise.all(sent.slice(0, MAX_JOURNEYS).map((one) => few(() => follow(this, one))));
  }

  search(query: Query): Promise<Journey[]> {
    return 'hash' in query ? this.transaction(query.hash) : this.recent(query.address);
  }

  /** The messages that a transaction of the subnet, its parent or a sibling sent. Finding none proves nothing. */
  async transaction(hash: Uint8Array, heightInSubnet?: number): Promise<Journey[]> {
    const { chain } = await this.#home;
    const lookIn = async (
      place: Parent | undefined,
      sentIn: (height: number) => Promise<Sent[]>,
    ): Promise<Sent[] | undefined> => {
      const found =
        place &&
        (await ifAvailable(
          place.findTransaction(hash, place === fendermintParent(chain) ? heightInSubnet : undefined),
        ));
      return found && (await sentIn(found.height)).filter(({ transaction }) => transaction?.value === found.hash);
    };
    let sent =
      (await lookIn(fendermintParent(chain), (height) => sentUp(chain, height))) ??
      (await lookIn(this.parent, async (height) => this.#sentDownTo(await this.#subnets(), height)));
    for (const id of sent ? [] : (await this.#subnets()).slice(1)) {
      const sibling = (await ifAvailable(this.link(id)))?.chain;
      sent ??= sibling && (await lookIn(fendermintParent(sibling), (height) => sentUp(sibling, height)));
    }
    if (!sent) {
      throw unavailable(
        'not-found',
        `No source of the subnet or its parent knows a transaction ${ethHex(hash)}. It may be pending, or pruned.`,
      );
    }
    if (!sent.length)
      throw unavailable('no-message', `Nothing shows that transaction ${ethHex(hash)} sent a cross-subnet message.`);
    return this.#followAll(sent);
  }

  /** Recent transfers and calls between the subnet and the rest, newest first: all, or those from or to `address`. */
  async recent(address?: Address): Promise<Journey[]> {
    const home = await this.#home;
    const { id, genesisEpoch, height: top } = home.onParent.value;
    const wanted = ({ kind, from, to }: Envelope): boolean =>
      kind !== RESULT &&
      (!address || [from, to].some(({ rawAddress }) => equalBytes(addressOf(rawAddress) ?? NO_BYTES, address)));
    // Going down there is no queue to read. The parent's index reaches further back than a search of its states.
    const indexed = [address, gatewayAddressOf(home.onParent.value)].map(async (one) => {
      const heights = one && this.parent.findByAddress && (await ifAvailable(this.parent.findByAddress(one)));
      return heights?.slice(0, MAX_BLOCKS_FROM_INDEX) ?? [];
    });
    const [up, ...down] = await Promise.all([
      blocksSendingUp(home, wanted, MAX_JOURNEYS),
      ifAvailable(blocksSendingDown(this.parent, id, { floor: genesisEpoch, top }, MAX_BLOCKS_SEARCHED)),
      ...indexed,
    ]);
    const few = limiter(4);
    const open = (place: Parent, heights: readonly number[], sentIn: (height: number) => Promise<readonly Sent[]>) =>
      [...new Set(heights)].map((height) =>
        few(async () => ({
          time: (await timeOf(place, height)) ?? 0,
          sent: (await ifAvailable(sentIn(height))) ?? [],
        })),
      );
    const blocks = await Promise.all([
      ...open(fendermintParent(home.chain), up, (height) => sentUp(home.chain, height)),
      ...open(
        this.parent,
        down.flatMap((heights) => heights ?? []),
        (height) => sentDown(this.parent, id, height),
      ),
    ]);
    const newestFirst = blocks.sort((a, b) => b.time - a.time).flatMap(({ sent }) => sent.toReversed());
    return this.#followAll(newestFirst.filter(({ envelope }) => wanted(envelope.value)));
  }
}
