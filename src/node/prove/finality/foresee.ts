/** Sends scouts down the ways that a link and a report take one after another, so that both find their answers here. */
import { msFromNanos } from '../../../core/cometbft/time.ts';
import { fromEthAddress } from '../../../core/fvm/address.ts';
import { resolveAddress } from '../../../core/fvm/state.ts';
import { SURELY_TOO_MANY } from '../../../core/ipc/batch.ts';
import { MISSED_BLOCKS, type Pace, patience, usualInterval } from '../../../core/ipc/diagnosis.ts';
import { batchHeightOf, readCounters, readFinalHash, readNetworkName, readQueued } from '../../../core/ipc/gateway.ts';
import { readHeldAppHash, readProgress } from '../../../core/ipc/subnet-actor.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { ahead, type Scout, scoutOf } from '../../client/scout.ts';
import { MAX_HEADERS } from '../../client/sources/source.ts';
import { glimpse, type StateReader } from '../reads/state.ts';
import { chainOf } from './fendermint-parent.ts';
import { readSideIn, subnetActorOf } from './on-parent.ts';
import { SAMPLE } from './pace.ts';
import { gatewayOf, readGateway } from './subnet.ts';

/** A node that follows a chain holds most of what the next report needs. */
const BLOCKS_FORESEEN = 16;
export const EPOCH_MS = 30_000;

const seenAt = { link: new WeakMap<Chain, number>(), report: new WeakMap<Chain, number>() };

function isNews(what: keyof typeof seenAt, chain: Chain, tip: number): boolean {
  const last = seenAt[what].get(chain);
  seenAt[what].set(chain, tip);
  return last === undefined || tip > last + BLOCKS_FORESEEN;
}

export const newestGlimpse = async (scout: Scout): Promise<StateReader> => glimpse(scout, (await scout.tip()) - 1);

async function intervalOf(scout: Scout | undefined): Promise<number> {
  if (!scout) return EPOCH_MS;
  const tip = await scout.tip();
  const headers = await scout.headers(Math.max(2, tip - SAMPLE + 1), tip);
  return usualInterval(headers.map(({ time }) => msFromNanos(time))) ?? EPOCH_MS;
}

/** For `readLink`, and the pace of both chains. */
export function foreseeLink(chain: Chain, parent: Parent): void {
  const above = chainOf(parent);
  ahead(chain, async (own) => {
    if (above && own.claimed === undefined) ahead(above, (scout) => scout.tip());
    if (!isNews('link', chain, await own.tip())) return;
    ahead(chain, intervalOf);
    ahead(above, intervalOf, async (scout) => {
      // Whichever address the subnet's actor has, the way to it starts like that to any other.
      const state = await newestGlimpse(scout);
      await resolveAddress(await state.tree(), fromEthAddress(new Uint8Array(20).fill(1)));
    });
    const gateway = gatewayOf(await newestGlimpse(own));
    const [id, { parentFinality, checkpointed }] = await Promise.all([readNetworkName(gateway), readCounters(gateway)]);
    ahead(chain, () => readFinalHash(gateway, parentFinality));
    ahead(
      above,
      (scout) => scout.header(parentFinality),
      async (scout) => readSideIn(await newestGlimpse(scout), id),
      async (scout) => {
        const actor = subnetActorOf(await newestGlimpse(scout), id);
        const shared = Math.min(checkpointed, (await readProgress(actor)).submitted);
        await Promise.all([readHeldAppHash(actor, shared), own.header(shared + 1)]);
      },
    );
  });
}

/** For the checks of `readReport`. */
export function foreseeReport(chain: Chain, parent: Parent): void {
  const above = chainOf(parent);
  ahead(chain, async (own) => {
    const tip = await own.tip();
    if (!isNews('report', chain, tip)) return;
    for (let back = 1; back <= MISSED_BLOCKS; back++) ahead(chain, () => own.commit(tip - back));
    const gateway = newestGlimpse(own).then(gatewayOf);
    const [subnetMs, parentMs] = await Promise.all([intervalOf(own), intervalOf(scoutOf(above)), gateway]);
    const before = async (scout: Scout, ms: number, intervalMs: number): Promise<StateReader> => {
      const height = (await scout.tip()) - 1 - Math.ceil(ms / intervalMs);
      return (await Promise.all([glimpse(scout, height), scout.header(height + 1)]))[0];
    };
    const { topDown } = patience({ subnetMs, parentMs, period: 0 });
    ahead(chain, async () => readGateway(await before(own, topDown, subnetMs)));
    const [id, { period, checkpointed }] = await Promise.all([
      gateway.then(readNetworkName),
      gateway.then(readCounters),
    ]);
    const { relayer } = patience({ subnetMs, parentMs, period });
    ahead(chain, async () => readQueued(await gateway, batchHeightOf(tip - 1, period), SURELY_TOO_MANY));
    ahead(
      above,
      async (scout) => readSideIn(await before(scout, relayer, parentMs), id),
      async (scout) => {
        const { recorded, unexecuted } = await readProgress(subnetActorOf(await newestGlimpse(scout), id));
        const waiting = unexecuted[0] ?? recorded + period;
        if (waiting <= checkpointed) await own.header(waiting + 1);
      },
    );
  });
}

/** For a reading that goes down both chains block by block, over the subnet's last `blocks`. */
export function foreseeSpan(chain: Chain, parent: Parent | undefined, blocks: number, pace: Pace): void {
  const last = (count: number) => async (scout: Scout) => {
    const tip = await scout.tip();
    if (count <= 2 * MAX_HEADERS) await scout.headers(tip - count, tip);
  };
  ahead(chain, last(blocks));
  ahead(parent && chainOf(parent), last(Math.ceil((blocks * pace.subnetMs) / pace.parentMs) + SAMPLE));
}
