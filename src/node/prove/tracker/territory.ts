/** The chains of a tree that a search can reach. Each is read once, so that one answer shows one moment. */
import { type Coin, UNKNOWN_COIN } from '../../../core/ipc/coin.ts';
import type { Check } from '../../../core/ipc/health.ts';
import { equalSubnetIds, formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { unavailable } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import type { Relatives } from '../../client/relatives.ts';
import { fendermintParent } from '../finality/fendermint-parent.ts';
import { type ParentLink, readLink } from '../finality/link.ts';
import { readReport } from '../finality/report.ts';
import { readCoin } from '../finality/supply.ts';

export interface Reach {
  readonly chain: Chain;
  readonly parent: Parent;
  readonly relatives?: Relatives;
  /** When the sources last spoke, if they are an evidence file. */
  readonly heardAt?: number;
}

const outOfReach = (id: SubnetId): Error =>
  unavailable('chain-out-of-reach', `It goes on to ${formatSubnetId(id)}, for which no source is set.`);

export class Territory {
  /** The subnet that was asked about, and its parent. */
  readonly home: Promise<ParentLink>;
  readonly reach: Reach;
  readonly #known = new Map<string, Promise<unknown>>();

  constructor(reach: Reach) {
    this.reach = reach;
    this.home = readLink(reach.chain, reach.parent);
    // Each question reports this failure itself.
    this.home.catch(() => undefined);
  }

  #once<T>(what: string, id: SubnetId, read: () => Promise<T>): Promise<T> {
    const key = `${what} ${formatSubnetId(id)}`;
    if (!this.#known.has(key)) this.#known.set(key, read());
    return this.#known.get(key) as Promise<T>;
  }

  /** This, `host` and `link` reject with `chain-out-of-reach` where no source is set. */
  async chain(id: SubnetId): Promise<Chain> {
    const home = await this.home;
    const chain = equalSubnetIds(id, home.subnet.value.id) ? home.chain : await this.reach.relatives?.chain(id);
    if (!chain) throw outOfReach(id);
    return chain;
  }

  /** The chain `id` in the form that every kind of chain has. */
  async host(id: SubnetId): Promise<Parent> {
    const home = await this.home;
    if (equalSubnetIds(id, home.onParent.value.parentId)) return home.parent;
    if (equalSubnetIds(id, home.subnet.value.id)) return fendermintParent(home.chain);
    const host = await this.reach.relatives?.parent(id);
    if (!host) throw outOfReach(id);
    return host;
  }

  /** The subnet `id` and its parent. */
  async link(id: SubnetId): Promise<ParentLink> {
    const home = await this.home;
    if (equalSubnetIds(id, home.subnet.value.id)) return home;
    return this.#once('link', id, async () => {
      const link = await readLink(await this.chain(id), await this.host(parentSubnetId(id) as SubnetId));
      if (!equalSubnetIds(link.subnet.value.id, id)) throw outOfReach(id);
      return link;
    });
  }

  async checks(link: ParentLink): Promise<readonly Check[]> {
    const { chain, parent } = link;
    const read = () => readReport({ chain, parent, heardAt: this.reach.heardAt });
    return (await this.#once('report', link.subnet.value.id, read)).checks;
  }

  coin(id: SubnetId): Promise<Coin> {
    const read = async () => readCoin(await this.host(parentSubnetId(id) as SubnetId), id, this.reach.relatives);
    return this.#once('coin', id, async () => (await ifAvailable(read()))?.value ?? UNKNOWN_COIN);
  }
}
