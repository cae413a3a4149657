import { upperHex } from '../../../core/bytes.ts';
import { mapValue } from '../../../core/reading.ts';
import type { Proven } from '../../../core/verdict.ts';
import type { Chain } from '../../../node/facade/basics.ts';
import type { Member } from '../../../node/facade/finality.ts';
import { ethAddressOf, readPowerHistory } from '../../../node/facade/finality.ts';

const SPAN = 2 ** 14;

export interface SetHistory {
  readonly tip: number;
  /** Oldest first, each with the first block that it signs. */
  readonly sets: readonly { readonly height: number; readonly seats: readonly Member[] }[];
}

export async function readSetHistory(chain: Chain): Promise<Proven<SetHistory>> {
  const tip = (await chain.tip()).value.header.height;
  const history = await readPowerHistory(chain, tip, SPAN);
  const sets = await Promise.all(
    history.value.map(async ({ from, validators }) => ({
      height: from,
      seats: await Promise.all(
        validators.map(async (one) => ({
          address: upperHex(one.address),
          ethAddress: await ethAddressOf(chain, one),
          power: one.power,
        })),
      ),
    })),
  );
  return mapValue(history, () => ({ tip, sets }));
}
