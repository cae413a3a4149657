/** What the user has noted about addresses. One address can be two things on two chains, so a note names its chain. */
import { InputError } from '../../../../core/verdict.ts';
import { MAX_LABEL, MAX_LABELS } from '../../../../node/facade/files.ts';
import { useSessionStore } from '../../../session/store.ts';
import { useShipped } from './hosted.ts';
import { saved, storedRecords } from './saved.ts';

export interface Note {
  readonly chainId: string;
  /** As `displayAddress` spells it. */
  readonly address: string;
  readonly label: string;
  /** The name of the ABI that is tried first for this contract. */
  readonly abi: string;
}

const text = (value: unknown): string => (typeof value === 'string' ? value : '');

const notes = saved<readonly Note[]>('addresses.v1', (stored) =>
  storedRecords(stored).map((note) => ({
    chainId: text(note.chainId),
    address: text(note.address),
    label: text(note.label),
    abi: text(note.abi),
  })),
);

export const useAllNotes = notes.use;

export const useChainId = (): string | undefined => useSessionStore((state) => state.status.chainId);

let last: { readonly inputs: readonly unknown[]; readonly labels: readonly Note[] } | undefined;

/** The labels on the current chain: the user's, then the host's. Every address in a list asks for them. */
export function useNotes(): readonly Note[] {
  const inputs = [notes.use(), useChainId() ?? '', useShipped().shipped] as const;
  if (last?.inputs.every((input, i) => input === inputs[i])) return last.labels;
  const [all, chainId, shipped] = inputs;
  const hosts = [...(shipped?.labels ?? [])].map(([address, label]) => ({ chainId, address, label, abi: '' }));
  last = { inputs, labels: [...all, ...hosts].filter((note) => note.label && note.chainId === chainId) };
  return last.labels;
}

export function useNote(address: string): Note | undefined {
  const chainId = useChainId();
  return notes.use().find((note) => note.address === address && note.chainId === chainId);
}

/** A note with neither a label nor an ABI is removed. */
export function saveNote(note: Note): void {
  const label = note.label.trim().slice(0, MAX_LABEL);
  notes.update((all) => {
    const others = all.filter(({ chainId, address }) => chainId !== note.chainId || address !== note.address);
    if (!label && !note.abi) return others;
    if (others.length >= MAX_LABELS) throw new InputError(`There are ${MAX_LABELS} labels already: remove some first.`);
    return [...others, { ...note, label }];
  });
}
