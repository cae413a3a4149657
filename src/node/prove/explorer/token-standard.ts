import { AbiRegistry, type TokenStandard, tokenStandardOf } from '../../../core/abi/registry.ts';
import { readCode } from '../../../core/fvm/evm.ts';
import { calldataOf } from '../../../core/ipc/eth-transaction.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Chain } from '../../client/chain.ts';
import { stateAfter } from '../reads/state.ts';
import { readReceipt } from './receipts.ts';
import type { Transaction } from './transactions.ts';

let builtIn: AbiRegistry | undefined;

/** For a call that fits both token standards: which of them the proven output or code speaks for, if a source has those. */
export async function readTokenStandard(chain: Chain, transaction: Transaction): Promise<TokenStandard | undefined> {
  const { decoded, height } = transaction;
  if (decoded.kind !== 'signed') return undefined;
  const data = calldataOf(decoded.message);
  builtIn ??= new AbiRegistry();
  if (!data || !builtIn.decodeCall(data)?.ambiguous) return undefined;
  const read = async (): Promise<TokenStandard | undefined> => {
    const { code, output } = (await readReceipt(chain, transaction)).value;
    // An ERC-721 returns nothing, but nor do some ERC-20s.
    if (!code && output?.length === 32) return 'ERC-20';
    const state = (await stateAfter(chain, height)).value;
    return tokenStandardOf(await readCode(await state.tree(), await state.contract(decoded.message.to)));
  };
  return ifAvailable(read());
}
