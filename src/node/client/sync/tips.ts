/** Learns what tips the sources claim. */
import { failureOf, unavailable } from '../../../core/verdict.ts';
import { waitAtMost } from '../../platform/timing.ts';
import type { SourceSet } from '../sources/source-set.ts';
import type { Standing } from '../sources/standing.ts';

/** Asks a source about itself. `chainId` is the verified one, once that is known. */
export async function probe(sources: SourceSet, standing: Standing, chainId: string | undefined): Promise<void> {
  try {
    await sources.use(standing, async (get) => {
      const status = await get('status', {});
      if (chainId !== undefined && status.chainId !== chainId) {
        throw unavailable(
          'wrong-chain',
          `${standing.source.name} serves chain ${JSON.stringify(status.chainId)}, not ${JSON.stringify(chainId)}.`,
        );
      }
      standing.heard(status);
    });
  } catch (error) {
    failureOf(error);
    standing.unheard();
  }
}

/** Asks every source that is worth it. A slow one may be the only one with the true tip, so it gets its full deadline. */
export function probeAll(sources: SourceSet, chainId: string | undefined): Promise<void> {
  for (const standing of sources.standings()) if (standing.onlySlow) standing.forgive();
  return waitAtMost(
    sources.patience.deadlineMs,
    Promise.all(sources.candidates().map((standing) => probe(sources, standing, chainId))),
  );
}

/** The lowest block that any of them claims to have. */
export const earliestOf = (standings: readonly Standing[]): number =>
  Math.min(...standings.flatMap(({ status }) => status?.earliest ?? []));

/** Sources in good standing first, and among those the highest claim. Ties keep the user's order. */
export function byClaim(a: Standing, b: Standing): number {
  return a.rank - b.rank || (b.status?.height ?? 0) - (a.status?.height ?? 0);
}
