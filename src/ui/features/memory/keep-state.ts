import { addShelf } from '../../../node/facade/network.ts';
import { stateShelf } from '../../../node/facade/storage.ts';
import type { Session } from '../../session/session.ts';

export function keepState({ database, demo, signal }: Session): void {
  if (demo || signal.aborted) return;
  const shelf = stateShelf(database);
  const remove = addShelf(shelf);
  signal.addEventListener('abort', () => {
    remove();
    void shelf.close();
  });
}
