/** Older blocks are verified at full speed only while a view shows how many there are. */
import { useEffect } from 'react';
import { useSession } from './store.ts';

let viewers = 0;

export const isHistoryWanted = (): boolean => viewers > 0;

export function useHistory(): void {
  const { nodes } = useSession();
  useEffect(() => {
    viewers++;
    for (const { node } of nodes) node.wake();
    return () => void viewers--;
  }, [nodes]);
}
