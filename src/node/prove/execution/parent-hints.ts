/** What a block's `TopDownExec` brought, as the parent's events tell. They are hints: no hash covers events. */
import { NO_PARENT_EVENTS, type ParentEvents, parentEventsOf } from '../../../core/execution/parent-events.ts';
import type { Log } from '../../../core/ipc/logs.ts';
import { type Failure, failureOf, unavailable, VerdictError } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { limiter } from '../../platform/timing.ts';
import { gatewayAddressOf, readOnParent } from '../finality/on-parent.ts';
import { readSubnet } from '../finality/subnet.ts';

/** Fendermint's default is 100. */
const MAX_PARENT_BLOCKS = 10_000;

interface Span {
  readonly previous: number | undefined;
  readonly height: number;
  readonly events: ParentEvents;
}

/** The hints for one block. Most bring nothing, so where there are no hints, the block is tried without. */
export class ParentHints {
  readonly #chain: Chain;
  readonly #parent: Parent | undefined;
  readonly #height: number;
  readonly #spans: Span[] = [];
  #lack: Failure | undefined;

  constructor(chain: Chain, parent: Parent | undefined, height: number) {
    this.#chain = chain;
    this.#parent = parent;
    this.#height = height;
  }

  /** Whether the block needed any. */
  get used(): boolean {
    return this.#spans.length > 0;
  }

  readonly events = async (previous: number | undefined, height: number): Promise<ParentEvents> => {
    const events = await this.#read(previous, height).catch((error) => {
      this.#lack ??= failureOf(error);
      return NO_PARENT_EVENTS;
    });
    this.#spans.push({ previous, height, events });
    return events;
  };

  async #onParent(parent: Parent, height?: number) {
    const { id } = (await readSubnet(this.#chain, this.#height - 1)).value;
    return { id, side: (await readOnParent(parent, id, height)).value };
  }

  async #read(previous: number | undefined, height: number): Promise<ParentEvents> {
    const parent = this.#parent;
    if (!parent) throw unavailable('no-sources', 'No parent was given.');
    // Only what never changes is read here, so the newest state serves a parent that has pruned the rest.
    const { id, side } = await this.#onParent(parent, height).catch((error) => {
      failureOf(error);
      return this.#onParent(parent);
    });
    const first = (previous ?? side.genesisEpoch) + 1;
    if (height - first >= MAX_PARENT_BLOCKS) {
      throw unavailable('execution-limit', `It covers more than ${MAX_PARENT_BLOCKS} of the parent's blocks.`);
    }
    const inTurn = limiter(8);
    const logsIn = async (at: number): Promise<readonly Log[]> =>
      parent.kind !== 'cometbft' && (await parent.block(at)).value === null ? [] : parent.logs(at);
    const heights = Array.from({ length: Math.max(0, height - first + 1) }, (_, i) => first + i);
    const logs = await Promise.all(heights.map((at) => inTurn(() => logsIn(at))));
    return parentEventsOf(logs.flat(), id, gatewayAddressOf(side));
  }

  /** After a mismatch: throws unless the hints are as many as the parent's own counters say. */
  async requireComplete(): Promise<void> {
    const lack = this.#lack ?? (await this.#count().then(() => undefined, failureOf));
    if (!lack) return;
    if (lack.verdict === 'refuted') throw new VerdictError(lack);
    const height = this.#height;
    throw unavailable(
      'parent-events-missing',
      `Block ${height} cannot be judged without the parent's events, which tell what its top-down finality brought. ${lack.message}`,
      { height },
    );
  }

  async #count(): Promise<void> {
    const parent = this.#parent as Parent;
    for (const { previous, height, events } of this.#spans) {
      const { side: after } = await this.#onParent(parent, height);
      const { side: before } = await this.#onParent(parent, previous ?? after.genesisEpoch);
      const [messages, changes] = [after.sentDown - before.sentDown, after.changes.next - before.changes.next];
      if (events.messages.length === messages && events.changes.length === changes) continue;
      throw unavailable(
        'parent-events-missing',
        `Its state counts ${messages} messages and ${changes} validator changes, but its events show ${events.messages.length} and ${events.changes.length}.`,
      );
    }
  }
}
