/** The blocks in which top-down finality last moved. */
import type { Standstill } from '../../../core/ipc/standstill.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import { perChain } from '../../platform/chain-cache.ts';
import { firstHeight } from '../finality/search.ts';
import { readSubnet, type SubnetState } from '../finality/subnet.ts';
import { topDownExecIn } from '../finality/top-down.ts';

const remember = perChain<{ readonly height: number | undefined }>({
  name: 'top-down steps',
  maxBytes: 2 ** 15,
  sizeOf: () => 150,
});

/** The block that took the parent block which is final in `state`, if the states to tell are still there. */
export async function lastStepOf(chain: Chain, { height, parentFinality }: SubnetState): Promise<number | undefined> {
  if (!parentFinality) return undefined;
  const holds = async (at: number): Promise<boolean> =>
    (await readSubnet(chain, at)).value.parentFinality >= parentFinality;
  const search = async (): Promise<{ height: number | undefined }> => ({
    height: await firstHeight(0, height, holds, chain),
  });
  return (await ifAvailable(remember(chain, parentFinality, search)))?.height;
}

/** How the validators agreed on the parent block that they last took. */
export async function readMode(chain: Chain, state: SubnetState): Promise<Standstill['mode']> {
  const step = await lastStepOf(chain, state);
  const exec = step === undefined ? undefined : (await topDownExecIn(chain, step)).value;
  return exec && (exec.certificate ? 'f3' : 'votes');
}
