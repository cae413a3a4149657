import { useMemo, useReducer, useState } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import type { Answer, Reading } from '../../../core/reading.ts';
import type { Failure } from '../../../core/verdict.ts';
import type { Entry, Profile } from '../../../node/facade/explorer.ts';
import {
  type Depth,
  FIRST_PAGE,
  firstPageQuestions,
  type History,
  HistoryScan,
  MAX_ENTRIES,
  newestState,
} from '../../../node/facade/explorer.ts';
import { useRemembered } from '../../browser/place.ts';
import { useAsync, useQueryParam, useSession } from '../../kit/index.ts';
import { parentOf } from '../finality/watched.ts';

const MORE = { blocks: 1000, limit: 250 };

/** How much a view reads, and a way to read more. */
export function useDepth(): [depth: Depth, readOlder: () => void] {
  const [older, setOlder] = useRemembered<number>('older', 0);
  const limit = Math.min(FIRST_PAGE.limit + older * MORE.limit, MAX_ENTRIES);
  const depth = useMemo(
    () => ({ blocks: FIRST_PAGE.blocks + older * MORE.blocks, limit, near: !older }),
    [older, limit],
  );
  return [depth, () => setOlder(older + 1)];
}

/** A link to another tab reads no history, which would keep that tab's requests waiting. */
function useIsWanted(): boolean {
  const [tab = 'history'] = useQueryParam('tab');
  const [wanted, setWanted] = useState(false);
  if (!wanted && tab === 'history') setWanted(true);
  return wanted || tab === 'history';
}

/** Asks a bridge for all that an account's first page will read. Call it before anything is read. */
export function useForeseenAccount(address: string, height: string | undefined): void {
  const { fleet } = useSession();
  const wanted = useIsWanted();
  useMemo(
    () => wanted && firstPageQuestions(address, height).map((one) => fleet.foresee(one)),
    [fleet, address, height, wanted],
  );
}

export interface AccountHistory {
  /** Both are absent while blocks are read. */
  readonly answer?: Answer<History>;
  readonly failure?: Failure;
  /** What was found so far. */
  readonly entries: readonly Reading<Entry>[];
  /** Absent where the list can grow no more. */
  readonly readOlder?: () => void;
}

/** Unless it is `pinned` to the profile's height, it follows the tip. */
export function useHistory(profile: Profile, pinned: boolean): AccountHistory {
  const session = useSession();
  const parent = parentOf(session);
  const key = `${profile.addresses.map(ethHex)} ${!!profile.evm} ${!!parent} ${pinned && profile.height}`;
  const scan = useMemo(() => new HistoryScan(session.chain, profile, parent), [session, key]);
  const [depth, readOlder] = useDepth();
  const wanted = useIsWanted();
  const [, redraw] = useReducer((count: number) => count + 1, 0);
  const { value: answer, failure } = useAsync(
    async (signal) => {
      if (!wanted) return undefined;
      const top = pinned ? profile.height : (await newestState(session.chain)).value.height;
      return scan.read(top, depth, signal, redraw);
    },
    [scan, depth, wanted],
    { live: !pinned },
  );
  const { readFrom = 1, listedFrom = 1 } = answer?.value.completeness ?? {};
  const grows = listedFrom > 1 ? depth.limit < MAX_ENTRIES : readFrom > 1;
  return {
    answer,
    failure,
    entries: answer?.value.entries ?? scan.entries(),
    readOlder: grows ? readOlder : undefined,
  };
}
