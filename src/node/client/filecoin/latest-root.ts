/** A recent F3 trust root on the word of sources, for a user who has no better one. Nothing here is verified. */
import { stateAt } from '../../../core/filecoin/f3/power-table.ts';
import { presetOfChain } from '../../../core/filecoin/f3/presets.ts';
import { trustInTable } from '../../../core/filecoin/f3/run.ts';
import type { F3Trust } from '../../../core/filecoin/f3/types.ts';
import type { F3Checker } from '../../../core/filecoin/f3/verify.ts';
import { loadHeader } from '../../../core/filecoin/header.ts';
import { ifAvailable } from '../../../core/reading.ts';
import { type Failure, failureOf, InputError, unavailable, unverified, VerdictError } from '../../../core/verdict.ts';
import { type FilecoinSource, latestCertificate } from './source.ts';

export interface F3Offer {
  readonly trust: F3Trust;
  /** The epoch that the root's certificate makes final, and its time if a source has the header. */
  readonly epoch: number;
  readonly time: number | undefined;
  /** The sources that gave this root, and why the others gave none. */
  readonly sources: readonly string[];
  readonly silent: readonly Failure[];
}

async function networkOf(source: FilecoinSource): Promise<string> {
  const chainId = await source.chainId();
  const preset = presetOfChain(chainId);
  if (preset) return preset.network;
  throw new InputError(`Chain ${chainId} is neither mainnet nor calibration, so give the name of its F3 network.`);
}

/** The table that signs the newest certificate which all sources have. Without `network`, the chain id names it. */
export async function fetchF3Root(
  sources: readonly FilecoinSource[],
  checker: F3Checker,
  network?: string,
): Promise<F3Offer> {
  const silent: Failure[] = [];
  async function askEach<T>(asked: readonly FilecoinSource[], ask: (source: FilecoinSource) => Promise<T>) {
    const answers = await Promise.all(
      asked.map((source) =>
        ask(source).then(
          (answer) => [{ source, answer }],
          (error) => void silent.push({ ...failureOf(error), source: source.name }),
        ),
      ),
    );
    const [first, ...others] = answers.flatMap((one) => one ?? []);
    if (first) return [first, ...others] as const;
    throw silent[0] ? new VerdictError(silent[0]) : unavailable('no-source', 'No source is set for Filecoin.');
  }

  const newest = await askEach(sources, latestCertificate);
  const { source, answer: certificate } = newest.reduce((a, b) => (b.answer.instance < a.answer.instance ? b : a));
  const { instance } = certificate;
  const name = network ?? (await networkOf(source));
  const tables = await askEach(
    newest.map((one) => one.source),
    (one) => one.powerTable(instance),
  );
  const trust = trustInTable(name, instance, tables[0].answer);
  const other = tables.find(({ answer }) => trustInTable(name, instance, answer).powerTable !== trust.powerTable);
  if (other) {
    throw unverified(
      'f3-sources-disagree',
      `${tables[0].source.name} and ${other.source.name} have different power tables for F3 instance ${instance}, so no root is offered.`,
    );
  }
  // A network's name is signed, and nothing else tells that it is the right one.
  const { failure, state } = await checker(stateAt(trust, tables[0].answer), [certificate]);
  if (failure || !state.head) {
    const cause = `F3 certificate ${instance} does not verify as one of network ${name}, so no root is offered.`;
    throw unverified('f3-unchecked', `${cause} ${failure?.message ?? ''}`.trim());
  }
  const header = await ifAvailable(loadHeader((cid) => source.block(cid), state.head.key));
  const names = tables.map((one) => one.source.name);
  return { trust, epoch: state.head.epoch, time: header && 1000 * header.timestamp, sources: names, silent };
}

/** What the user takes on by trusting an offer. */
export const cautionOf = ({ sources }: F3Offer): string =>
  `${sources.length === 1 ? `Only ${sources[0]} says so. If it lies` : `${sources.join(' and ')} agree. If they all lie`} now, all that follows from this root will look verified and be false. To be sure, compare it with a root from someone you trust.`;
