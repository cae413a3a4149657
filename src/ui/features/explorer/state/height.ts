import type { Chain } from '../../../../node/facade/basics.ts';
import { parseHeight } from '../../../../node/facade/basics.ts';
import { newestState } from '../../../../node/facade/explorer.ts';

/** The block whose state is meant: the newest provable one by default, and 0 for the genesis. */
export async function stateHeight(chain: Chain, text: string | undefined): Promise<number> {
  if (text === undefined) return (await newestState(chain)).value.height;
  return text.trim() === '0' ? 0 : parseHeight(text);
}
