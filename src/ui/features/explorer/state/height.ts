import type { Chain } from '../../../../node/chain.ts';
import { newestState } from '../../../../node/reads/state.ts';
import { parseHeight } from '../../../../node/trust.ts';

/** The block whose state is meant: the newest provable one by default, and 0 for the genesis. */
export async function stateHeight(chain: Chain, text: string | undefined): Promise<number> {
  if (text === undefined) return (await newestState(chain)).value.height;
  return text.trim() === '0' ? 0 : parseHeight(text);
}
