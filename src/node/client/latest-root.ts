/** A trust root on the word of sources, for a user who has no better one. Nothing here is verified. */
import { upperHex } from '../../core/bytes.ts';
import { headerHash } from '../../core/cometbft/hashes.ts';
import { msFromNanos } from '../../core/cometbft/time.ts';
import { type Failure, failureOf, unavailable } from '../../core/verdict.ts';
import type { Source } from './sources/source.ts';

export interface Offer {
  readonly source: string;
  readonly chainId: string;
  readonly height: number;
  readonly hash: string;
  readonly time: number;
}

export interface LatestRoot {
  readonly offers: readonly Offer[];
  readonly silent: readonly (Failure & { readonly source: string })[];
  /** Set only if at least one source answered, and all that did gave the same block. */
  readonly agreed?: Offer;
}

const DEADLINE_MS = 10_000;

/** Asks each source for the newest block that all of them have. */
export async function fetchLatestRoot(sources: readonly Source[], signal?: AbortSignal): Promise<LatestRoot> {
  const silent: LatestRoot['silent'][number][] = [];
  async function askEach<T>(asked: readonly Source[], ask: (source: Source, signal: AbortSignal) => Promise<T>) {
    const deadline = AbortSignal.any([AbortSignal.timeout(DEADLINE_MS), ...(signal ? [signal] : [])]);
    const answers: T[][] = await Promise.all(
      asked.map((source) =>
        ask(source, deadline).then(
          (answer) => [answer],
          (error) => {
            silent.push({ ...failureOf(error), source: source.name });
            return [];
          },
        ),
      ),
    );
    return answers.flat();
  }

  const tips = await askEach(sources, async (source, deadline) => {
    const { height } = await source.get('status', {}, deadline);
    // A subnet's block 1 is dated 1970, so it has always expired.
    if (height < 2) throw unavailable('height-not-reached', `${source.name} has no block after the first yet.`);
    return { source, height };
  });
  const height = Math.min(...tips.map((tip) => tip.height));
  const offers = await askEach(
    tips.map(({ source }) => source),
    async (source, deadline): Promise<Offer> => {
      const header = (await source.get('signedHeaders', { from: height, count: 1 }, deadline))[0]?.header;
      if (header?.height !== height) throw unavailable('not-found', `${source.name} did not give block ${height}.`);
      const hash = upperHex(headerHash(header));
      return { source: source.name, chainId: header.chainId, height, hash, time: msFromNanos(header.time) };
    },
  );
  return { offers, silent, agreed: new Set(offers.map(({ hash }) => hash)).size === 1 ? offers[0] : undefined };
}
