/** Sends scouts to a transaction's block, and to the states on both sides of it, while the link is still being read. */
import { batchHeightOf, readNetworkName, readQueued } from '../../../core/ipc/gateway.ts';
import type { Chain } from '../../client/chain.ts';
import type { Parent } from '../../client/parent.ts';
import { ahead, type Scout, scoutOf } from '../../client/scout.ts';
import { chainOf } from '../finality/fendermint-parent.ts';
import { newestGlimpse } from '../finality/foresee.ts';
import { readSideIn } from '../finality/on-parent.ts';
import { gatewayOf, readGateway } from '../finality/subnet.ts';
import { glimpse, type StateReader } from '../reads/state.ts';

async function visit(scout: Scout, hash: Uint8Array, read: (state: StateReader) => Promise<unknown>): Promise<void> {
  const [{ height }] = await Promise.all([scout.get('findTransaction', { hash }), scout.tip()]);
  await Promise.all([
    ...[height - 1, height].map(async (at) => read(await glimpse(scout, at))),
    ...[height, height + 1].map((at) => scout.header(at)),
    scout.get('transactions', { height }),
    scout.get('results', { height }),
  ]);
}

export function foreseeSending(chain: Chain, parent: Parent, hash: Uint8Array): void {
  ahead(chain, async (own) => {
    const id = async () => readNetworkName(gatewayOf(await newestGlimpse(own)));
    ahead(chainOf(parent), (scout) =>
      visit(scout, hash, async (state) => readSideIn(state, (await Promise.all([id(), readGateway(state)]))[0])),
    );
    await visit(own, hash, async (state) => {
      const [, { period }] = await readGateway(state);
      await readQueued(gatewayOf(state), batchHeightOf(state.height, period), 1);
    });
  });
}

/** Whether the subnet's source says at the first try that it knows no such transaction. */
export async function seemsElsewhere(chain: Chain, hash: Uint8Array): Promise<boolean> {
  const scout = scoutOf(chain);
  return !!scout && !(await scout.get('findTransaction', { hash }).catch(() => undefined));
}
