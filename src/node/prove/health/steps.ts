/** The blocks in which top-down finality last moved. */
import { idAddress } from '../../../core/fvm/address.ts';
import type { Standstill } from '../../../core/ipc/standstill.ts';
import { ifAvailable, orFailure } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { counterClue } from '../finality/milestones.ts';
import { firstHeight } from '../finality/search.ts';
import { readSubnet, type SubnetState } from '../finality/subnet.ts';
import { topDownExecIn } from '../finality/top-down.ts';
import { stateAfter } from '../reads/state.ts';

const remember = perChain<{ readonly height: number | undefined }>({
  name: 'top-down steps',
  maxBytes: 2 ** 15,
  sizeOf: () => 150,
});

/** Below the trust root every header on the way must be fetched, so a search goes at most this far down there. */
const BLOCKS_WALKED = 1024;
/** Every step in F3 mode writes to this actor. */
const F3_LIGHT_CLIENT = idAddress(1000);

/** The block that took the parent block which is final in `state`, if the states to tell are within reach. */
export async function lastStepOf(chain: Chain, { height, parentFinality }: SubnetState): Promise<number | undefined> {
  if (!parentFinality) return undefined;
  const holds = async (at: number): Promise<boolean> =>
    (await readSubnet(chain, at)).value.parentFinality >= parentFinality;
  async function search(): Promise<{ height: number | undefined }> {
    const floor = Math.max(0, Math.min(chain.trust.height, height - BLOCKS_WALKED));
    const found = await firstHeight(floor, height, holds, chain, counterClue(chain, 'parentFinality', parentFinality));
    return { height: floor && found === floor + 1 ? undefined : found };
  }
  return (await ifAvailable(remember(chain, parentFinality, search)))?.height;
}

/** How the validators agreed on the parent block that they last took, where that can be told. */
export async function readMode(chain: Chain, state: SubnetState): Promise<Standstill['mode']> {
  const actor = await orFailure((await stateAfter(chain, state.height)).value.actor(F3_LIGHT_CLIENT));
  if (actor === undefined) return 'votes';
  const step = await lastStepOf(chain, state);
  const exec = step === undefined ? undefined : (await ifAvailable(topDownExecIn(chain, step)))?.value;
  return exec && (exec.certificate ? 'f3' : 'votes');
}
