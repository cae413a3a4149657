/** The ABIs, labels, sources and compilers that the host ships. They belong to its network, and are not saved. */
import { create } from 'zustand';
import type { ContractAbi } from '../../../../core/abi/entries.ts';
import { InputError, messageOf } from '../../../../core/verdict.ts';
import { fileNameOf, readShipped, type Shipped } from '../../../../node/facade/files.ts';
import { loadAbiFile } from '../../../../node/facade/on-demand.ts';
import { readWhole } from '../../../browser/user-files.ts';
import { useHosted } from '../../../session/hosted.ts';
import { readHostConfig } from '../../../session/start.ts';
import { useSessionStore } from '../../../session/store.ts';

interface ShippedState {
  readonly shipped?: Shipped;
  readonly abis: readonly ContractAbi[];
  /** What could not be read. The page works without it. */
  readonly problems: readonly string[];
}

export const useShipped = create<ShippedState>(() => ({ abis: [], problems: [] }));

export async function fetchShipped(url: string, signal?: AbortSignal): Promise<Uint8Array> {
  const name = fileNameOf(url);
  const content = await fetch(url, { mode: 'same-origin', signal })
    .then((response) => (response.ok ? response.blob() : Promise.reject(new Error(`HTTP ${response.status}`))))
    .catch((error) => Promise.reject(new InputError(`The host's ${name} cannot be fetched: ${messageOf(error)}.`)));
  return readWhole(new File([content], name));
}

function note(error: unknown): [] {
  useShipped.setState(({ problems }) => ({ problems: [...problems, messageOf(error)] }));
  return [];
}

async function load(): Promise<void> {
  const shipped = readShipped(useHosted.getState().network ?? (await readHostConfig()), location.href);
  useShipped.setState({ shipped });
  const read = async (url: string): Promise<ContractAbi[]> =>
    (await loadAbiFile()).parseAbiFile(await fetchShipped(url), fileNameOf(url));
  useShipped.setState({ abis: (await Promise.all(shipped.abis.map((url) => read(url).catch(note)))).flat() });
}

// A network that a link or the user chose is not the host's, and another one opens only with a new page.
function loadOnce(): void {
  if (useSessionStore.getState().session?.origin.kind !== 'host') return;
  stop();
  load().catch(note);
}

const stop = useSessionStore.subscribe(loadOnce);
loadOnce();
