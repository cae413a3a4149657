import type { ContractAbi } from '../../../../core/abi/entries.ts';
import { InputError } from '../../../../core/verdict.ts';

const MAX_ENTRIES = 20_000;

const contentOf = ({ entries, addresses }: ContractAbi): string => JSON.stringify([entries, addresses]);

/**
 * Adds ABIs, and replaces none: labels name them. One whose name is taken gets a number, and one that
 * is there already is not added twice. `names` says what each is called in the list.
 */
export function withAbis(
  before: readonly ContractAbi[],
  added: readonly ContractAbi[],
  reserved: readonly string[],
): { abis: ContractAbi[]; names: string[] } {
  const all = new Map(before.map((abi) => [abi.name, abi]));
  const names = added.map((abi) => {
    const [base, content] = [reserved.includes(abi.name) ? `${abi.name} (added)` : abi.name, contentOf(abi)];
    for (let copy = 1; ; copy++) {
      const name = copy > 1 ? `${base} (${copy})` : base;
      const holder = all.get(name);
      if (!holder) all.set(name, { ...abi, name });
      if (!holder || contentOf(holder) === content) return name;
    }
  });
  const abis = [...all.values()];
  if (abis.reduce((sum, { entries }) => sum + entries.length, 0) <= MAX_ENTRIES) return { abis, names };
  throw new InputError(`The ABIs would hold more than ${MAX_ENTRIES} entries in all: remove some first.`);
}
