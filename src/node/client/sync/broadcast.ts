import { type Failure, failureOf, unavailable } from '../../../core/verdict.ts';
import type { SourceSet } from '../sources/source-set.ts';
import type { Branch, Fork } from '../status.ts';

export interface Delivery {
  readonly source: string;
  /** Why it did not take the evidence. */
  readonly failure?: Failure;
}

/** Sends each side of a fork the evidence against the other, which is the side that it can judge. */
export function broadcastEvidence(fork: Fork | undefined, sources: SourceSet): Promise<Delivery[]> {
  async function deliver({ source }: Branch, side: number): Promise<Delivery> {
    const standing = sources.standings().find((candidate) => candidate.source.name === source);
    const json = fork?.branches[1 - side]?.evidence as string;
    try {
      if (fork?.attack === 'amnesia') {
        throw unavailable(
          'evidence-unusable',
          "An amnesia attack proves no one validator at fault, and CometBFT cannot act on its evidence: give the file to the subnet's operators.",
        );
      }
      if (!standing) throw unavailable('no-sources', `${source} is no longer connected.`);
      await sources.use(standing, (get) => get('broadcastEvidence', { json }));
      return { source };
    } catch (error) {
      return { source, failure: failureOf(error) };
    }
  }
  return Promise.all(fork?.branches.map(deliver) ?? []);
}
