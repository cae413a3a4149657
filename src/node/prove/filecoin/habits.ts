/**
 * A reading asks a state for slots in waves, since one word tells where the next is, and each wave costs round
 * trips. A reading that begins as an earlier one did will most likely go on as that did, so its waves can go together.
 */
import { ethHex } from '../../../core/bytes.ts';
import type { Address } from '../../../core/fvm/address.ts';
import type { ParentState } from '../../client/parent.ts';

type Storage = ParentState['storage'];
type Wave = readonly [contract: Address, slots: readonly bigint[]];

const MAX_HABITS = 32;
const MAX_SLOTS = 64;

export class Habits {
  readonly #waves = new Map<string, readonly Wave[]>();

  /** `storage` for one reading. What is fetched ahead is only cached, so a wrong guess changes no answer. */
  ahead(storage: Storage): Storage {
    const waves: Wave[] = [];
    let opening: string | undefined;
    let room = MAX_SLOTS;
    return (contract, slots) => {
      if (opening === undefined) {
        opening = `${ethHex(contract)} ${slots.slice(0, MAX_SLOTS)}`;
        for (const wave of this.#waves.get(opening) ?? []) storage(...wave).catch(() => {});
        if (this.#waves.size >= MAX_HABITS) this.#waves.clear();
      } else if (slots.length <= room) {
        room -= slots.length;
        waves.push([contract, slots]);
        // One that has only begun must not replace one that was seen to its end.
        if (waves.length >= (this.#waves.get(opening)?.length ?? 0)) this.#waves.set(opening, waves);
      }
      return storage(contract, slots);
    };
  }
}
