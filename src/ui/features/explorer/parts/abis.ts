import { BUILT_IN_ABIS } from '../../../../core/abi/built-in.ts';
import type { ContractAbi } from '../../../../core/abi/entries.ts';
import { parseAbiEntries } from '../../../../core/abi/parse.ts';
import { AbiRegistry } from '../../../../core/abi/registry.ts';
import type { Hex } from '../../../../core/bytes.ts';
import { withAbis } from './abi-list.ts';
import { useShipped } from './hosted.ts';
import { type Note, useAllNotes, useChainId } from './notes.ts';
import { saved, storedRecords } from './saved.ts';

function revive({ name, entries, addresses }: Record<string, unknown>): ContractAbi[] {
  if (typeof name !== 'string' || !Array.isArray(entries)) return [];
  try {
    return [{ name, entries: parseAbiEntries(entries, name), ...(Array.isArray(addresses) && { addresses }) }];
  } catch {
    return [];
  }
}

const added = saved<readonly ContractAbi[]>('abis.v1', (stored) => storedRecords(stored).flatMap(revive));

export const useAddedAbis = added.use;

/** Returns the names that they are listed under. None takes the name of a built-in one. */
export function addAbis(abis: readonly ContractAbi[]): string[] {
  let names: string[] = [];
  added.update((before) => {
    const after = withAbis(
      before,
      abis,
      BUILT_IN_ABIS.map(({ name }) => name),
    );
    names = after.names;
    return after.abis;
  });
  return names;
}

export const removeAbi = (name: string): void => added.update((abis) => abis.filter((abi) => abi.name !== name));

// Every decoded row asks for the registry, and building one hashes every signature.
let last: { readonly inputs: readonly unknown[]; readonly registry: AbiRegistry } | undefined;

function tie(abi: ContractAbi, notes: readonly Note[]): ContractAbi {
  const tied = notes.filter((note) => note.abi === abi.name).map(({ address }) => address as Hex);
  return { ...abi, addresses: [...(abi.addresses ?? []), ...tied] };
}

/** The user's ABIs, the host's and the built-in ones, tied to the contracts of the current chain. */
export function useAbis(): AbiRegistry {
  const inputs = [added.use(), useAllNotes(), useChainId(), useShipped().abis] as const;
  if (last?.inputs.every((input, i) => input === inputs[i])) return last.registry;
  const [abis, notes, chainId, hosted] = inputs;
  const here = notes.filter((note) => note.chainId === chainId);
  const tied = (list: readonly ContractAbi[]): ContractAbi[] => list.map((abi) => tie(abi, here));
  last = { inputs, registry: new AbiRegistry(tied([...abis, ...hosted]), tied(BUILT_IN_ABIS)) };
  return last.registry;
}
