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

/** Asks every source that is worth it, without waiting long for the slow ones. */
export function probeAll(sources: SourceSet, chainId: string): Promise<void> {
  return waitAtMost(
    sources.patience.hedgeMs,
    Promise.all(sources.candidates().map((standing) => probe(sources, standing, chainId))),
  );
}

/** Sources in good standing first, and among those the highest claim. Ties keep the user's order. */
export function byClaim(a: Standing, b: Standing): number {
  return a.rank - b.rank || (b.status?.height ?? 0) - (a.status?.height ?? 0);
}
