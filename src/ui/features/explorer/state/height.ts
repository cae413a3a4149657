import type { Chain } from '../../../../node/client/chain.ts';
import { parseHeight } from '../../../../node/client/trust.ts';
import { newestState } from '../../../../node/prove/reads/state.ts';

/** The block whose state is meant: the newest provable one by default, and 0 for the genesis. */
export async function stateHeight(chain: Chain, text: string | undefined): Promise<number> {
  if (text === undefined) return (await newestState(chain)).value.height;
  return text.trim() === '0' ? 0 : parseHeight(text);
}
