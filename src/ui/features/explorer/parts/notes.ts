/** What the user has noted about addresses. One address can be two things on two chains, so a note names its chain. */
import { useMemo } from 'react';
import { InputError } from '../../../../core/verdict.ts';
import { useSessionStore } from '../../../session/store.ts';
import { saved, storedRecords } from './saved.ts';

export interface Note {
  readonly chainId: string;
  /** As `displayAddress` spells it. */
  readonly address: string;
  readonly label: string;
  /** The name of the ABI that is tried first for this contract. */
  readonly abi: string;
}

export const MAX_LABEL = 40;
const MAX_NOTES = 5000;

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

/** The notes on the current chain. */
export function useNotes(): readonly Note[] {
  const [all, chainId] = [notes.use(), useChainId()];
  return useMemo(() => all.filter((note) => note.chainId === chainId), [all, chainId]);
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
    if (others.length >= MAX_NOTES) throw new InputError(`There are ${MAX_NOTES} labels already: remove some first.`);
    return [...others, { ...note, label }];
  });
}
