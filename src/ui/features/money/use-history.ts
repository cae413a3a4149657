import { useMemo, useReducer } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import type { Answer, Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Entry, Profile } from '../../../node/facade/explorer.ts';
import { type History, HistoryScan, newestState } from '../../../node/facade/explorer.ts';
import { useRemembered } from '../../browser/place.ts';
import { useAsync, useSession } from '../../kit/index.ts';
import { parentOf } from '../finality/watched.ts';

const FIRST_BLOCKS = 100;
const MORE_BLOCKS = 1000;

/** How many of the newest blocks a view reads, and a way to read more. */
export function useDepth(): [blocks: number, readOlder: () => void] {
  const [blocks, setBlocks] = useRemembered<number>('blocks', FIRST_BLOCKS);
  return [blocks, () => setBlocks(blocks + MORE_BLOCKS)];
}

export interface AccountHistory {
  /** Both are absent while blocks are read. */
  readonly answer?: Answer<History>;
  readonly failure?: Failure;
  /** What was found so far. */
  readonly entries: readonly Reading<Entry>[];
  readonly readOlder: () => void;
}

/** Unless it is `pinned` to the profile's height, it follows the tip. */
export function useHistory(profile: Profile, pinned: boolean): AccountHistory {
  const session = useSession();
  const parent = parentOf(session);
  const key = `${profile.addresses.map(ethHex)} ${!!profile.evm} ${!!parent} ${pinned && profile.height}`;
  const scan = useMemo(() => new HistoryScan(session.chain, profile, parent), [session, key]);
  const [blocks, readOlder] = useDepth();
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const { value: answer, failure } = useAsync(
    async (signal) => {
      const top = pinned ? profile.height : (await newestState(session.chain)).value.height;
      return scan.read(top, blocks, signal, redraw);
    },
    [scan, blocks],
    { live: !pinned },
  );
  return { answer, failure, entries: answer?.value.entries ?? scan.entries(), readOlder };
}
